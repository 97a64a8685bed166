"""The `stockflow` command."""
