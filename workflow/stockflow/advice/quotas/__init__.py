"""Quotas that follow indicators, with no population model."""
