# The assessments that `snakemake` runs. Paths start from the folder above this one.
assessments:
  - config/spotted_mackerel.yaml
  - config/horse_mackerel.yaml
  - config/spanish_mackerel.yaml
  - config/jack_mackerel.yaml
  - config/stout_whiting.yaml
