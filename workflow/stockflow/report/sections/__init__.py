"""Each module yields the figures and tables of one section, or nothing if it has no data."""
