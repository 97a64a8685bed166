# snakemake --profile profiles/pbs
# For PBS Professional and OpenPBS. Add -q QUEUE or -P PROJECT to qsub if your site needs them.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  qsub -V -N stockflow -j oe -o .snakemake/log/
  -l select=1:ncpus={threads}:mem={resources.mem_mb}mb
  -l walltime=$(({resources.runtime} * 60))
# The Snakefile sets this variable to the Python that runs it.
cluster-generic-status-cmd: '"$STOCKFLOW_PYTHON" -m stockflow.commands.pbs_status'
cluster-generic-cancel-cmd: qdel
# The most submissions at a time, and the cores that each has.
jobs: 50
cores: 1
# For the jobs that take a second or two, which are not submitted.
local-cores: 2
# Seconds to wait for a file to appear on a shared disk.
latency-wait: 60
# A job that fails is tried once more, with twice the memory and time.
retries: 1

# For each job, in MB and minutes. A group takes the sum of its jobs' times.
default-resources:
  mem_mb: 2000 * attempt
  runtime: 30 * attempt
  disk_mb: 1000
set-resources:
  groom_logbook: &records
    mem_mb: (1000 + 30 * input.size_mb) * attempt
  locate_fishing: *records
  allocate_species: &stored_records
    mem_mb: (1000 + 100 * input.size_mb) * attempt
  standardise_catch_rates:
    <<: *stored_records
    runtime: (30 + 5 * input.size_mb) * attempt
  compile_kernels: &compiling
    mem_mb: 1000 * attempt
    runtime: 10 * attempt
  compile_metropolis: *compiling
  fit_scenario: &scenario
    mem_mb: 1200 * attempt
    runtime: 4 * attempt
  project_scenario: *scenario
  examine_scenario:
    <<: *scenario
    runtime: 10 * attempt

# Starting a submission costs more than a fit, so each takes several.
groups:
  fit_scenario: fits
  project_scenario: projections
  examine_scenario: examinations
  give_advice: advice
group-components:
  fits: 16
  projections: 16
  examinations: 4
  advice: 4
