"""Measure the product beside TMB, Stan and lme4, and as its work grows. It prints Markdown.

Run it in the project's environment, on an idle machine: .venv/bin/python scripts/benchmark.py
The peers are Debian's r-cran-tmb, r-cran-rstan, libboost-dev, r-cran-lme4 and r-cran-jsonlite.
docs/performance.md gives the methods.
"""

import argparse
import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from benchmarks import agreement, catch_rates, earlier, gradients, grid, growth, samplers
from benchmarks.bench import Bench
from benchmarks.measuring import BenchmarkError, machine
from benchmarks.simulated import GRID_SIZES
from threadpoolctl import threadpool_limits

Part = Callable[[Bench], None]
CATCH_RATES: tuple[Part, ...] = (catch_rates.records, catch_rates.catch_rates)
USUAL: tuple[Part, ...] = (
    *CATCH_RATES,
    *(agreement.agreement, gradients.gradient, samplers.sampling, samplers.metropolis),
    *(grid.stan_grid, grid.grid, grid.cores, grid.finished, grid.gathering),
    *(gradients.model_size, growth.scenarios, growth.compilation),
)
ON_REQUEST: tuple[Part, ...] = (earlier.release, samplers.stan_tuning, agreement.store)
PARTS = {part.__name__: part for part in (*USUAL, *ON_REQUEST)}


def at_least(least: int) -> Callable[[str], int]:
    """A type of option."""

    def whole_number(text: str) -> int:
        if int(text) < least:
            raise argparse.ArgumentTypeError(f"give {least} or more")
        return int(text)

    return whole_number


def absolute(text: str) -> Path:
    """A path that holds in the folders where commands run."""
    return Path(text).resolve()


def read_options() -> tuple[list[Part], dict[str, Any]]:
    """The parts to run, and the options that were given."""
    listing = "\n".join(f"  {name:12} {part.__doc__}" for name, part in PARTS.items())
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog=f"parts, of which the last {len(ON_REQUEST)} run only when named:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        argument_default=argparse.SUPPRESS,
    )
    add = parser.add_argument
    add("parts", nargs="*", default=[], help="by default all; with --records, the first two")
    add("--folder", type=absolute, help="keep results and the grid's times here, and reuse them")
    add("--reuse", type=absolute, help="take data stages from this code's results/spotted_mackerel")
    add("--release", type=absolute, help="a checkout of an earlier version, with its own .venv")
    add(
        "--hold",
        action="append",
        metavar="AXIS",
        help="keep an axis of the grid at its first level",
    )
    for name, least, meaning in (
        ("repeats", 1, "of each quick comparison"),
        ("records", 1000, "of the simulated logbook"),
        ("draws", 100, "of each chain, beside Stan"),
        ("thinning", 2, "of Metropolis, whose annealing is in proportion; the report's is 100"),
        ("stan_scenarios", 1, "to sample from the grid"),
    ):
        option = "--" + name.replace("_", "-")
        add(option, type=at_least(least), metavar="N", help=f"{meaning} ({getattr(Bench, name):,})")
    add("--scenarios", type=int, choices=GRID_SIZES, help=f"to grow tenfold ({Bench.scenarios})")
    options = vars(parser.parse_args())
    names = options.pop("parts")
    for name in set(names) - set(PARTS):
        parser.error(f"there is no part {name}. The parts are {', '.join(PARTS)}")
    usual = CATCH_RATES if "records" in options else USUAL
    return [PARTS[name] for name in names] or list(usual), options


def run_parts(parts: list[Part], bench: Bench) -> list[str]:
    """Print each measurement as it is made. The result names the parts that failed."""
    failed = []
    for part in parts:
        print(f"## {part.__name__}\n\n{part.__doc__}\n", flush=True)
        began = time.perf_counter()
        try:
            part(bench)
        except BenchmarkError as error:
            print(f"**This part failed.** {error}\n", flush=True)
            failed.append(part.__name__)
        print(f"{part.__name__} took {time.perf_counter() - began:.0f} s", file=sys.stderr)
    return failed


def main() -> None:
    """Run the parts that are asked for."""
    parts, options = read_options()
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    threadpool_limits(1)
    with tempfile.TemporaryDirectory() as name:
        try:
            bench = Bench(options.pop("folder", Path(name)), **options)
        except BenchmarkError as error:
            sys.exit(str(error))
        print(machine(), end="\n\n")
        if failed := run_parts(parts, bench):
            sys.exit(f"Failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
