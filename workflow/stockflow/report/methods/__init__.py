"""The methods as configured, in words and tables, from the settings of the run."""
