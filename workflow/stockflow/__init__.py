"""Fisheries stock assessment, from raw logbooks to a report."""
