"""Compiling the models in scripts/peers once, and asking them questions."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from platformdirs import user_cache_path

from benchmarks.measuring import ROOT, BenchmarkError, Command, processor, run

PEERS = ROOT / "scripts" / "peers"
TAPES = ("CppAD", "TMBad")
# Numba too compiles for the processor at hand. Eigen must still align and allocate as it does in
# the samplers that rstan ships compiled, or Stan's dense metric frees memory wrongly and crashes.
NATIVE = "-O3 -march=native -DEIGEN_MAX_ALIGN_BYTES=16 -DNDEBUG -w"
FLAGS = {"TMB": NATIVE, "rstan": f"{NATIVE} -DEIGEN_MALLOC_ALREADY_ALIGNED=1"}
DEBIAN = {"TMB": "r-cran-tmb", "rstan": "r-cran-rstan libboost-dev"}


@cache
def version(package: str) -> str:
    """The version of an R package, or an error that says how to install it."""
    if shutil.which("Rscript"):
        command = ["Rscript", "-e", f'cat(format(packageVersion("{package}")))']
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode == 0:
            return done.stdout
    names = DEBIAN.get(package, f"r-cran-{package}")
    raise BenchmarkError(f"This needs R with its package {package}. On Debian, install {names}.")


def compiled(package: str, source: str, name: str, *options: str) -> Path:
    """A compiled peer, from the user's cache if nothing that went into it has changed."""
    texts = [(PEERS / file).read_text(encoding="utf-8") for file in (source, "build.R")]
    parts = (*texts, *options, FLAGS[package], version(package), version("base"), processor())
    digest = hashlib.sha256("\n".join(parts).encode()).hexdigest()[:16]
    output = user_cache_path("stockflow") / f"{package}-{digest}" / name
    if not output.exists():
        print("Compiling", source, *options, file=sys.stderr)
        output.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=output.parent) as folder:
            flags = Path(folder, "Makevars")
            lines = (f"CXX{standard}FLAGS = {FLAGS[package]}\n" for standard in ("", 11, 14, 17))
            flags.write_text("".join(lines))
            command: Command = ["Rscript", PEERS / "build.R", PEERS / source, name, *options]
            run(command, Path(folder), os.environ | {"R_MAKEVARS_USER": str(flags)})
            Path(folder, name).replace(output)
    return output


def ask_tmb(tape: str = TAPES[0], **request: Any) -> Any:
    """The answer of tmb.R."""
    return _ask("tmb.R", compiled("TMB", "spotted_mackerel.cpp", "model.so", tape), request)


def stan_model() -> Path:
    """The compiled Stan model, whose folder's name changes with its source."""
    return compiled("rstan", "spotted_mackerel.stan", "model.rds")


def ask_stan(**request: Any) -> Any:
    """The answer of stan.R."""
    return _ask("stan.R", stan_model(), request)


def as_json(content: Any) -> str:
    """With arrays as lists."""
    return json.dumps(content, default=lambda array: np.asarray(array).tolist())


def _ask(script: str, model: Path, request: dict[str, Any]) -> Any:
    version("jsonlite")
    with tempfile.TemporaryDirectory() as name:
        question, answer = Path(name, "request.json"), Path(name, "answer.json")
        question.write_text(as_json(request))
        run(["Rscript", PEERS / script, model, question, answer], Path(name))
        return json.loads(answer.read_text())
