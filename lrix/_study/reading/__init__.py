"""Reading what users write: values, names, parameters and study files."""
