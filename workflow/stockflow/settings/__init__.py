"""Typed settings and scenario expansion."""
