"""What every layer uses: errors, checks of numbers, safe writing, text, and the names in a result."""
