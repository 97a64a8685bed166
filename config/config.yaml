# The assessments that `snakemake` runs. Paths start from the folder above this one.
assessments:
  - config/spotted_mackerel.yaml
  - config/horse_mackerel.yaml
