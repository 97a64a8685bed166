"""Run the workflow: python scripts/run.py --cores 2. All arguments go to Snakemake."""

import os
import subprocess
import sys
from pathlib import Path

from environment import PYTHON, ROOT, prepare

if __name__ == "__main__":
    prepare()
    named = any(word.startswith(("-s", "--snakefile")) for word in sys.argv[1:])
    found = named or Path("Snakefile").exists()
    snakefile = [] if found else ["--snakefile", str(ROOT / "Snakefile")]
    command = [PYTHON, "-m", "snakemake", *snakefile, *sys.argv[1:]]
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    # Snakemake takes this process's place, so that a signal to stop reaches it.
    os.execv(PYTHON, command)
