"""Run the tests, the linters and the type checker. Arguments, such as --slow, go to pytest."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from environment import PYTHON, ROOT, prepare

TESTS = ["pytest", "--numprocesses=2", "--dist=loadfile", "--no-loadscope-reorder", *sys.argv[1:]]
LINTERS = (
    ["ruff", "check"],
    ["ruff", "format", "--check"],
    ["mypy"],
    ["snakefmt", "--check", "Snakefile", "workflow/Snakefile", "workflow/rules"],
    ["snakemake", "--lint"],
)


def run(check: list[str], is_held_back: bool = True) -> subprocess.CompletedProcess[str]:
    """Run a module of the project's environment, and keep or show what it prints."""
    output = subprocess.PIPE if is_held_back else None
    command = [PYTHON, "-m", *check]
    return subprocess.run(command, cwd=ROOT, stdout=output, stderr=subprocess.STDOUT, text=True)


if __name__ == "__main__":
    prepare()
    # The linters use one core at most, so they run beside the tests and speak after them.
    with ThreadPoolExecutor(max_workers=1) as beside:
        linted = beside.map(run, LINTERS)
        print("==", *TESTS, flush=True)
        failed = ["pytest"] if run(TESTS, is_held_back=False).returncode else []
        for check, done in zip(LINTERS, linted, strict=True):
            print("\n==", *check)
            print(done.stdout, end="", flush=True)
            if done.returncode:
                failed.append(" ".join(check))
    if failed:
        sys.exit(f"\nFailed: {', '.join(failed)}")
    print("\nAll checks passed.")
