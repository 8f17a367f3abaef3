"""From a graph to passes over the data, with a buffer for each stored value."""
