"""An equation as its author writes it."""
