"""Checks of a fit, and how it compares with its data."""
