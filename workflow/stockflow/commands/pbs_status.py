"""Tells Snakemake how a PBS job stands, so that it notices one that the queue has killed."""

import re
import subprocess
import sys


def status(printed: str) -> str:
    """running, success or failed, from all that `qstat -x -f` printed."""
    if "job history" in printed:
        sys.exit(
            "This PBS keeps no history of jobs, so it cannot say how one ended.\n"
            "Remove cluster-generic-status-cmd from profiles/pbs/config.yaml."
        )
    if "Unknown Job Id" in printed:
        return "failed"
    fields = dict(re.findall(r"(?m)^\s*(job_state|Exit_status) = (\S+)", printed))
    if not fields:
        # The server may be busy or restarting, and the job none the worse.
        print(f"qstat gave no state, and will be asked again: {printed.strip()}", file=sys.stderr)
    if fields.get("job_state") != "F":
        return "running"
    # A job that was deleted from the queue has no exit status.
    return "success" if fields.get("Exit_status") == "0" else "failed"


if __name__ == "__main__":
    asked = subprocess.run(
        ["qstat", "-x", "-f", sys.argv[1]], capture_output=True, text=True, check=False
    )
    print(status(asked.stdout + asked.stderr))
