# Fits run in Snakemake's threads, or in workers that they share, and start no Snakemake each.
force-use-threads: true
# Jobs are alike and take one core each, so a solver would only add time.
scheduler: greedy
# A job that was killed is run again, with no question asked.
rerun-incomplete: true
