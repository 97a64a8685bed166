# How the Snakemake workflow catalogue tells people to run this workflow.
usage:
  mandatory-flags:
    desc: >-
      First install this repository with pip, in the environment that runs Snakemake.
      These flags are those of profiles/default, which a module does not inherit.
    flags: --force-use-threads --scheduler greedy --rerun-incomplete
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true
