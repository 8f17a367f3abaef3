"""What study files and archives record of a study."""
