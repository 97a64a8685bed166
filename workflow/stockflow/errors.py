"""The error that users see, and the wording that its messages share."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(Exception):
    """A fault in settings or data. The message names the place and the cure."""


def listed(items: Iterable[object], most: int = 8) -> str:
    """Items joined by commas, cut short after `most`."""
    words = [str(item) for item in items]
    rest = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def suggestion(name: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else lists the choices."""
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.5)
    if nearest:
        return f'Did you mean "{by_folded[nearest[0]]}"?'
    if not by_folded:
        return "There are none yet: add it."
    return f"Choose from: {listed(by_folded.values(), 20)}."


def correct_or_list(setting: str) -> str:
    """The cure for an impossible value, which may be a code such as 999 for a missing one."""
    return f"Correct it. If it stands for no value, list it under {setting}.missing_values."


def changed_during_run(file: str) -> InputError:
    """The error for a file that is no longer the one that the run was planned with."""
    return InputError(
        f"{file}: it has changed since this run began, so the results would not match their "
        "record.\nRun the same command again, once the file is as you want it."
    )
