"""From a formula, called on stand-ins for its arrays, to a graph."""
