"""Generalised linear and mixed models. Knows nothing of fish."""
