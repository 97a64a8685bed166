"""From settings and series to the arrays that the kernels read, with every check of the data."""
