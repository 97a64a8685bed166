"""Finding every fault of an assessment without running it."""
