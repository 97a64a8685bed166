"""Fisheries stock assessment, from raw logbooks to a report."""

from stockflow import moves

moves.install()
