"""The project's own Python environment, which is made on first use. Standard library only."""

import compileall
import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FOLDER = ROOT / ".venv"
PROGRAMS = FOLDER / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(PROGRAMS / "python")
REQUIREMENTS = ROOT / "envs" / "requirements.txt"
LEAST_PYTHON = (3, 11)


def prepare() -> None:
    """Make or update the environment, and put its programs first on the path."""
    if sys.version_info < LEAST_PYTHON:
        sys.exit(f"stockflow needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    # An environment holds its own path, so one that has been moved is made again.
    recipe = REQUIREMENTS.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)
    stamp, wanted = FOLDER / "installed.sha256", hashlib.sha256(recipe).hexdigest()
    if not stamp.exists() or stamp.read_text() != wanted:
        _install()
        stamp.write_text(wanted)
    # Some machines forbid imports to write bytecode, and without it every job starts slowly.
    compileall.compile_dir(ROOT / "workflow" / "stockflow", quiet=2)
    os.environ["PATH"] = os.pathsep.join([str(PROGRAMS), os.environ.get("PATH", "")])


def _install() -> None:
    print(f"Installing the pinned packages in {FOLDER}. This is done once.", file=sys.stderr)
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    try:
        if Path(sys.prefix).resolve() != FOLDER:
            venv.create(FOLDER, with_pip=True, symlinks=os.name != "nt")
        subprocess.run([*pip, "--requirement", str(REQUIREMENTS)], check=True)
        subprocess.run([*pip, "--no-deps", "--editable", str(ROOT)], check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"The packages could not be installed: {error}\nMend that, and run this again.")
