"""Tells Snakemake how a PBS job stands, so that it notices one that the queue has killed."""

import re
import subprocess
import sys
from pathlib import Path

from stockflow.file_names import file_name

# States in which a job waits for a person, and what that person can do.
HALTED = {
    "H": ("is held", "Release it with `qrls {job}`"),
    "S": ("is suspended", "Ask your site to resume it"),
    "U": ("is suspended", "Ask your site to resume it"),
}
WARNED = Path(".snakemake", "stockflow", "halted")


def status(printed: str, warned: Path | None = None) -> str:
    """running, success or failed, from all that `qstat -x -f` printed.

    The folder `warned` remembers the halted jobs, so that each is told of once.
    """
    if "job history" in printed:
        sys.exit(
            "This PBS keeps no history of jobs, so it cannot say how one ended.\n"
            "Remove cluster-generic-status-cmd from profiles/pbs/config.yaml."
        )
    if "Unknown Job Id" in printed:
        return "failed"
    # qstat continues a long value on a line that starts with a tab.
    fields = dict(re.findall(r"(?m)^ *(\w+|Job Id)(?: =|:) (.*\S)", printed.replace("\n\t", "")))
    if "job_state" in fields:
        _warn_if_halted(fields, warned)
    else:
        # The server may be busy or restarting, and the job none the worse.
        print(f"qstat gave no state, and will be asked again: {printed.strip()}", file=sys.stderr)
    if fields.get("job_state") != "F":
        return "running"
    # A job that was deleted from the queue has no exit status.
    return "success" if fields.get("Exit_status") == "0" else "failed"


def _warn_if_halted(fields: dict[str, str], warned: Path | None) -> None:
    job, halted = fields.get("Job Id", "JOB"), HALTED.get(fields["job_state"])
    marker = warned and warned / file_name(job)
    if not halted:
        if marker:
            marker.unlink(missing_ok=True)
    elif not (marker and marker.exists()):
        state, cure = halted
        comment = f" PBS says: {fields['comment']}" if "comment" in fields else ""
        print(
            f"The PBS job {job} {state}, and the run waits for it.{comment}\n"
            f"{cure.format(job=job)}, or end it with `qdel {job}`.",
            file=sys.stderr,
        )
        if marker:
            marker.parent.mkdir(parents=True, exist_ok=True)
            marker.touch()


if __name__ == "__main__":
    try:
        asked = subprocess.run(
            ["qstat", "-x", "-f", sys.argv[1]], capture_output=True, text=True, check=False
        )
    except FileNotFoundError:
        sys.exit("qstat was not found.\nPut PBS's programs on the PATH, and run this again.")
    print(status(asked.stdout + asked.stderr, WARNED))
