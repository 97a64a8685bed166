"""Fishing speeds and positions from vessel tracks."""
