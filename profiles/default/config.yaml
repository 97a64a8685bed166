# Fits run in threads of one process, which loads the compiled kernels once.
force-use-threads: true
# Jobs are alike and take one core each, so a solver would only add time.
scheduler: greedy
# A job that was killed is run again, with no question asked.
rerun-incomplete: true
