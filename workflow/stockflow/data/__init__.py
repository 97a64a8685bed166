"""The data stages, which turn raw records into named series."""
