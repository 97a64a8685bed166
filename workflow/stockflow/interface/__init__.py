"""The Python interface, which needs no Snakemake and writes no file."""
