"""Species proportions from observers' samples."""
