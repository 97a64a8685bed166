"""`stockflow check`: an assessment's problems, and the jobs that a run would start."""

import json
import re
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path

from stockflow.checking.findings import Findings
from stockflow.checking.inputs import check_inputs
from stockflow.checking.models import check_scenarios
from stockflow.checking.settings import check_settings
from stockflow.errors import InputError
from stockflow.locations import SNAKEFILE
from stockflow.runner.shell_words import refuse_unsafe
from stockflow.writing import refuse_if_read_only


def examine(file: Path) -> Findings:
    """Read the settings and every input. Nothing is written."""
    findings = Findings()
    sound = check_settings(file, findings)
    if sound.settings:
        check_scenarios(sound, check_inputs(sound.settings, findings), findings)
    try:
        refuse_unsafe([file.stem, str(file), str(Path.cwd()), *sorted(findings.files)], [], True)
    except InputError as error:
        findings.notes.warn(
            f"A run on a cluster would be refused. {' '.join(str(error).splitlines())}"
        )
    return findings


def planned_jobs(file: Path) -> dict[str, int]:
    """How many jobs of each rule a run from this folder would start, by Snakemake's dry run."""
    with tempfile.TemporaryDirectory() as scratch:
        config = Path(scratch, "config.json")
        config.write_text(json.dumps({"assessments": str(file.absolute())}))
        command = [sys.executable, "-m", "snakemake", "--snakefile", SNAKEFILE, "--dry-run"]
        command += ["--configfile", str(config), "--quiet", "rules", "host"]
        # Where nothing has run, Snakemake is kept from leaving its own folder behind.
        folder = Path() if Path(".snakemake").is_dir() else Path(scratch)
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        raise InputError((done.stderr + done.stdout).strip().rpartition("arguments.\n")[2])
    counts = dict(re.findall(r"(?m)^(\w+) +(\d+)$", done.stdout))
    return {rule: int(count) for rule, count in counts.items() if rule not in ("all", "total")}


def check(file: Path) -> bool:
    """Print what was found. True if there is no problem."""
    findings = examine(file)
    jobs = None
    try:
        refuse_if_read_only(Path(".snakemake"))
        jobs = None if findings.problems else findings.attempt(planned_jobs, file)
    except InputError as error:
        findings.notes.warn(f"No run can start here. {' '.join(str(error).splitlines())}")
    problems = _counted(len(findings.problems), "problem")
    print(f"{file}: {problems} in the settings and {_counted(len(findings.files), 'data file')}.")
    for number, problem in enumerate(findings.problems, 1):
        print(f"\n{number:>2}. {textwrap.indent(problem, '    ').lstrip()}")
    warnings = [text for _, level, text in dict.fromkeys(findings.notes.rows) if level == "warning"]
    _print_list("Warnings, which stop nothing:", warnings)
    _print_list("Not checked:", findings.unchecked)
    if jobs:
        rows = [f"{count:>4} {rule}" for rule, count in jobs.items()]
        _print_list(f"A run would start {_counted(sum(jobs.values()), 'job')}:", rows)
    elif jobs is not None:
        print("\nA run would do nothing: the results are up to date.")
    return not findings.problems


def _counted(count: int, noun: str) -> str:
    return f"{count or 'no'} {noun}{'s' * (count != 1)}"


def _print_list(heading: str, lines: list[str]) -> None:
    if lines:
        print(f"\n{heading}", *lines, sep="\n    ")
