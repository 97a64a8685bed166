"""The population model and its likelihood."""
