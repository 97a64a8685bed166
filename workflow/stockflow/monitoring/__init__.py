"""What observers and vessel tracking add to the logbooks."""
