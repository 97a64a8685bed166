"""stockflow as a user has it: installed by pip, away from the checkout."""

import os
import subprocess
import sys

from stockflow.kernel_cache import CACHE_VARIABLE, cache_folder

RESULTS = "results/my_stock"
POSTERIORS = [f"{RESULTS}/posteriors/{name}.parquet" for name in ("usual", "high")]


def pip(*arguments):
    """The build backend and the dependencies are those of the tests' own environment."""
    options = ["--quiet", "--no-deps", "--no-build-isolation", "--no-index"]
    subprocess.run([sys.executable, "-m", "pip", *arguments, *options], check=True)


class Installed:
    def __init__(self, folder):
        self.folder = folder
        cache = str(cache_folder().parent)
        self.environment = os.environ | {"PYTHONPATH": str(folder), CACHE_VARIABLE: cache}

    def run(self, module, cwd, *arguments, succeeds=True, variables=None, **options):
        """The lines that a command printed."""
        done = subprocess.run(
            [sys.executable, "-m", module, *map(str, arguments)],
            cwd=cwd,
            env=self.environment | (variables or {}),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=900,
            check=False,
            **options,
        )
        assert (done.returncode == 0) == succeeds, done.stdout
        return done.stdout.splitlines()

    def snakemake(self, cwd, *arguments, **options):
        return self.run("snakemake", cwd, *arguments, "--cores", 2, **options)
