# The pinned packages in a conda environment: conda env create -n stockflow -f envs/environment.yaml
# Run Snakemake inside it. Fits run in Snakemake's own Python, so --sdm conda cannot supply theirs.
channels:
  - conda-forge
dependencies:
  - python =3.11
  - pip
  - pip:
      - -r requirements.txt
