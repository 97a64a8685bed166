"""Run the linters, the type checker and the tests. Arguments go to pytest."""

import subprocess
import sys

from environment import PYTHON, ROOT, prepare

CHECKS = (
    ["ruff", "check"],
    ["ruff", "format", "--check"],
    ["mypy"],
    ["snakefmt", "--check", "Snakefile", "workflow/Snakefile", "workflow/rules"],
    ["snakemake", "--lint"],
    # In this order one worker compiles the kernels while the other tests the data stages.
    ["pytest", "--numprocesses=2", "--dist=loadfile", "--no-loadscope-reorder", *sys.argv[1:]],
)

if __name__ == "__main__":
    prepare()
    failed = []
    for check in CHECKS:
        print("\n==", *check, flush=True)
        if subprocess.call([PYTHON, "-m", *check], cwd=ROOT):
            failed.append(" ".join(check))
    if failed:
        sys.exit(f"\nFailed: {', '.join(failed)}")
    print("\nAll checks passed.")
