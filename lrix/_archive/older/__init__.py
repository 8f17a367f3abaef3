"""All that serves only what earlier releases have stored. It turns that into today's on the way in."""
