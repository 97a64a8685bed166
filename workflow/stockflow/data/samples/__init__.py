"""Samples of fish: length frequencies and gonads."""
