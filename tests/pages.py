"""Reading the Markdown pages."""

import re
from collections import Counter
from typing import NamedTuple

FENCED = re.compile(r"(?ms)^```(\w*)(?: file=(\S+))?\n(.*?)^```$")


class Block(NamedTuple):
    language: str
    file: str
    text: str


def blocks(page):
    """Its fenced blocks. One that stands for a file names it, as in ```yaml file=stock.yaml."""
    return [Block(*found) for found in FENCED.findall(page.read_text(encoding="utf-8"))]


def patched(text, diff):
    """After each hunk, whose old lines must stand in the text exactly once. @@ parts hunks."""
    for hunk in diff.split("@@\n"):
        lines = [line or " " for line in hunk.splitlines()]
        old, new = ("".join(f"\n{one[1:]}" for one in lines if one[0] != mark) for mark in "+-")
        assert text.count(f"{old}\n") == 1, f"These lines are not there once:{old}"
        text = text.replace(f"{old}\n", f"{new}\n")
    return text


def prose(page):
    """Its text, without fenced blocks."""
    return FENCED.sub("", page.read_text(encoding="utf-8"))


def links(page):
    """The path and anchor of each link that stays in the repository."""
    targets = re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page)))
    return [target.partition("#")[::2] for target in targets if ":" not in target]


def anchors(page):
    """Those that GitHub gives its headings. A repeated one gains a number."""
    found, seen = set(), Counter()
    for heading in re.findall(r"(?m)^#+ (.*)", prose(page)):
        name = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        found.add(f"{name}-{seen[name]}" if seen[name] else name)
        seen[name] += 1
    return found
