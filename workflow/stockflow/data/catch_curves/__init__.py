"""Survival from the catch-curve mixture models of O'Neill and Leigh (2016)."""
