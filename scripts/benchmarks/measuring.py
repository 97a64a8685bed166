"""Running and timing other processes, and naming the machine."""

import os
import platform
import re
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
# A process of its own, so that it counts one run's jobs and no others.
MEASURE = """
import resource, subprocess, sys, time
began = time.perf_counter()
code = subprocess.call(sys.argv[1:], stdout=sys.stderr)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
per_megabyte = 1e6 if sys.platform == "darwin" else 1e6 / 1024
print(used.ru_utime + used.ru_stime, time.perf_counter() - began, used.ru_maxrss / per_megabyte)
sys.exit(code)
"""
LINES_OF_ERROR = 40

Command = Sequence[str | Path]


class BenchmarkError(Exception):
    """A part cannot be measured. The others go on."""


class Version(NamedTuple):
    """A checkout of the workflow, and how it is run. By default, this one."""

    root: Path = ROOT
    python: Path = Path(sys.executable)
    environment: Mapping[str, str] | None = None


THIS_VERSION = Version()


class Usage(NamedTuple):
    """What a command took, with the processes that it started."""

    cpu: float
    wall: float
    megabytes: float
    """The peak of the largest process."""


def run(command: Command, folder: Path, environment: Mapping[str, str] | None = None) -> str:
    """What a command prints, or an error with its last words."""
    done = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, text=True, check=False
    )
    if done.returncode:
        last = "\n".join(done.stderr.splitlines()[-LINES_OF_ERROR:])
        raise BenchmarkError(f"A command ended with status {done.returncode}:\n{last}")
    return done.stdout


def measure(command: Command, folder: Path, environment: Mapping[str, str] | None = None) -> Usage:
    """Run a command, and say what it took."""
    printed = run([sys.executable, "-c", MEASURE, *command], folder, environment)
    return Usage(*map(float, printed.split()))


def snakemake(
    folder: Path,
    assessment: str | Path,
    *targets: str,
    cores: int = 2,
    version: Version = THIS_VERSION,
) -> Usage:
    """Run the workflow in a folder, as a user does."""
    command: Command = [version.python, "-m", "snakemake", "-s", version.root / "Snakefile"]
    options = ["--cores", str(cores), "--config", f"assessments={assessment}"]
    return measure([*command, *targets, *options], folder, version.environment)


def processor() -> str:
    """The processor's name, with its family and model where Linux gives them."""
    listing = Path("/proc/cpuinfo")
    text = listing.read_text() if listing.exists() else ""
    found = dict(re.findall(r"(?m)^(model name|cpu family|model)\s*: (.+)$", text))
    if len(found) < 3:
        return platform.processor() or platform.machine()
    return f"{found['model name']} (family {found['cpu family']}, model {found['model']})"


def machine() -> str:
    """One line, with the load so that a busy machine shows."""
    return (
        f"{processor()}, {os.cpu_count()} cores, {platform.system()}, "
        f"Python {platform.python_version()}. The load at the start was {os.getloadavg()[0]:.1f}."
    )
