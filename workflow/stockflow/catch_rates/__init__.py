"""Standardised indices of abundance."""
