"""Refusing names and paths that a shell would not take as text.

To start a job on a cluster, or in a Snakemake of its own, Snakemake writes a command for a shell.
It quotes each word as Python would, and a cluster's plugin puts all that inside double quotes.
"""

import re
import shlex
from collections.abc import Iterable

from stockflow.errors import InputError

# Snakemake takes a word that starts with ' as quoted, and puts one with a comma in double quotes.
UNSAFE = re.compile(r"""[$`\\"]|^'|'(?=.*,)|,(?=.*')""")


def refuse_unsafe(words: Iterable[str], config_arguments: Iterable[str], is_cluster: bool) -> None:
    """Stop at the first word, or argument of --config, that would not reach its job unchanged."""
    # The double quotes of a list in --config are safe, unless there is an apostrophe too.
    arguments = (one if "'" in one else one.replace('"', "") for one in config_arguments)
    for word in dict.fromkeys([*words, *arguments]):
        # On this machine a word with no apostrophe stays inside single quotes.
        if not (is_cluster or "'" in word):
            continue
        found = [*UNSAFE.findall(word), *(repr(one) for one in word if not one.isprintable())]
        if found:
            other_cure = "run without a cluster" if is_cluster else "add --force-use-threads"
            raise InputError(
                f"{word}: a shell would not take the {found[0]} in this name as text, "
                "and Snakemake starts jobs through one.\n"
                f"Rename it without that character, or {other_cure}."
            )


def refuse_unquoted(python: str) -> None:
    """Snakemake does not quote the path of its own Python at all."""
    if unsafe := [one for one in python if one.isascii() and shlex.quote(one) != one]:
        raise InputError(
            f'{python}: Snakemake cannot start jobs with a Python whose path has "{unsafe[0]}".\n'
            "Install stockflow, or keep its clone, in a folder with a plainer name."
        )
