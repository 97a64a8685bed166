"""What a check has found so far."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from stockflow.errors import InputError
from stockflow.tables.notes import Notes

Result = TypeVar("Result")


@dataclass
class Findings:
    """Problems, each once, and what could not be checked."""

    problems: list[str] = field(default_factory=list)
    unchecked: list[str] = field(default_factory=list)
    notes: Notes = field(default_factory=lambda: Notes("check"))
    files: set[str] = field(default_factory=set)

    def add(self, problem: str) -> None:
        """Record a problem, unless it is known. Its first line says what and where it is."""
        if problem.partition("\n")[0] not in (one.partition("\n")[0] for one in self.problems):
            self.problems.append(problem)

    def attempt(self, step: Callable[..., Result], *arguments: Any) -> Result | None:
        """A step's result, or None if it met a problem, which is recorded."""
        try:
            return step(*arguments)
        except InputError as error:
            self.add(str(error))
            return None

    def add_by_scenario(self, scenarios: dict[str, list[str]], total: int) -> None:
        """Record each problem once, however many of the scenarios have it."""
        for problem, names in scenarios.items():
            more = f" and {len(names) - 1} more" if len(names) > 1 else ""
            self.add(problem if len(names) == total else f"{problem} (Scenario {names[0]}{more}.)")
