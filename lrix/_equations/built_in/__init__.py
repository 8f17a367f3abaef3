"""The equations that come with lrix, one file or folder each."""
