"""Reference points, stock status and projections."""
