"""An equation on a grid, with values for its parameters: its terms, quantities and solutions."""
