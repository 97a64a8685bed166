"""Reading the Markdown pages."""

import re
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
    """After a diff of one hunk, whose old lines must stand in the text exactly once."""
    lines = [line or " " for line in diff.splitlines()]
    old, new = ("".join(f"\n{one[1:]}" for one in lines if one[0] != mark) for mark in "+-")
    assert text.count(f"{old}\n") == 1, f"These lines are not there once:{old}"
    return text.replace(f"{old}\n", f"{new}\n")
