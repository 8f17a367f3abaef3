"""The graph of a step, what is known of its values, and the rules that save transforms."""
