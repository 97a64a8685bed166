"""What Snakemake is told, and what a run says: the plan, workers, journal and console."""
