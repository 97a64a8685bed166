"""Other programs' input files, turned into ordinary settings and tables."""
