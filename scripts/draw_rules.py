"""Redraw the rule graph in docs/architecture.md, from Snakemake's own of the shipped assessments.

Run it in the project's environment: .venv/bin/python scripts/draw_rules.py
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "architecture.md"
DRAWN = re.compile(r"(?s)(?<=<!-- drawn -->\n).*(?=<!-- end of drawn -->)")
Edges = set[tuple[str, str]]


def snakemake(*arguments: str | Path) -> str:
    """What it prints, in a folder with no results."""
    command = [sys.executable, "-m", "snakemake", "--snakefile", ROOT / "Snakefile", *arguments]
    with tempfile.TemporaryDirectory() as folder:
        return subprocess.check_output(command, cwd=folder, text=True)


def rule_names() -> set[str]:
    """Every rule, whichever assessment is loaded. This one loads quickest."""
    assessment = ROOT / "config" / "stout_whiting.yaml"
    listing = snakemake("--list-rules", "--config", f"assessments={assessment}")
    return set(re.findall(r"(?m)^(\w+)(?: \(|$)", listing)) - {"all"}


def edges() -> Edges:
    """Each rule, and one that reads its output."""
    graph = snakemake("--rulegraph")
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', graph))
    pairs = {(names[one], names[other]) for one, other in re.findall(r"(\d+) -> (\d+)", graph)}
    return {pair for pair in pairs if "all" not in pair}


def without_shortcuts(pairs: Edges) -> Edges:
    """An arrow says nothing more where a longer path joins the same rules."""
    for start, end in sorted(pairs):
        others, reached = pairs - {(start, end)}, {start}
        while further := {after for before, after in others if before in reached} - reached:
            reached |= further
        pairs = others if end in reached else pairs
    return pairs


def drawing(pairs: Edges, names: set[str]) -> str:
    """The graph in Mermaid, and the rules that are not in it."""
    lines = ["```mermaid", "flowchart LR"]
    for rule in sorted({before for before, _ in pairs}):
        readers = sorted(after for before, after in pairs if before == rule)
        lines.append(f"    {rule} --> {' & '.join(readers)}")
    lines.append("```")
    if unused := sorted(names.difference(*pairs)):
        lines += ["", f"Other settings or targets call for `{'`, `'.join(unused)}`."]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    text = DRAWN.sub(drawing(without_shortcuts(edges()), rule_names()), PAGE.read_text("utf-8"))
    PAGE.write_text(text, encoding="utf-8", newline="\n")
