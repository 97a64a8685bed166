"""Grooming, covariates, species allocation and harvest series."""
