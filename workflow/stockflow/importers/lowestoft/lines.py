"""The lines of a Lowestoft file, and errors that name them."""

import math
import re
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import NoReturn

from stockflow.errors import InputError

# Fortran may write an exponent with D.
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([ed][+-]?\d{1,2})?|na|nan", re.IGNORECASE)
EARLIEST, LATEST = 1800, 2200
OLDEST = 150


@dataclass(frozen=True)
class Line:
    """One line that is not blank."""

    file: Path
    number: int
    text: str

    @property
    def content(self) -> str:
        """What comes before any comment."""
        return re.split(r"[#!]|//", self.text)[0]

    @property
    def cells(self) -> list[str]:
        """Its numbers and words."""
        return re.findall(r'[^\s,;"]+', self.content)

    @property
    def values(self) -> list[float]:
        """The numbers that it starts with. Words after them are a comment."""
        numbers = (cell.lower() for cell in takewhile(NUMBER.fullmatch, self.cells))
        return [math.nan if cell == "na" else float(cell.replace("d", "e")) for cell in numbers]

    @property
    def starts_with_years(self) -> bool:
        """Whether it could give a first and a last year."""
        return sum(EARLIEST <= one <= LATEST and one % 1 == 0 for one in self.values[:2]) == 2

    def refuse(self, expected: str, cure: str = "Correct the line.") -> NoReturn:
        """Raise an error that says what should have been here."""
        found = " ".join(self.text.split())
        found = found if len(found) <= 60 else f"{found[:57]}..."
        raise InputError(
            f'{self.file}, line {self.number}: expected {expected}, but found "{found}".\n{cure}'
        )

    def span(self, what: str, least: int, most: int) -> range:
        """The ages or years from its first number to its second."""
        ends = self.values[:2]
        if len(ends) < 2 or not least <= ends[0] <= ends[1] <= most or ends[0] % 1 or ends[1] % 1:
            self.refuse(f"the first and last {what}")
        return range(int(ends[0]), int(ends[1]) + 1)

    def row(self, count: int, what: str) -> list[float]:
        """Exactly so many numbers."""
        values, cells = self.values, self.cells
        # Read as a separator, a decimal comma would move the row's later values to other ages.
        if re.search(r"\d,\d", self.content) and re.search(r"\d[ \t;]+-?\d", self.content):
            self.refuse(f"decimal points in {what}", "Replace each decimal comma with a point.")
        if len(values) < min(count, len(cells)):
            self.refuse(f'a number in place of "{cells[len(values)]}" in {what}')
        if len(values) != count:
            self.refuse(
                f"{count} number{'s' * (count > 1)} for {what}, not {len(values)}",
                "Correct the row, or the ranges above it. Write -1 for a missing value, "
                "and decimals with a point.",
            )
        return values


class Lines:
    """A file, to be read from the top."""

    def __init__(self, file: Path) -> None:
        content = file.read_bytes()
        is_wide = content[:2] in (b"\xff\xfe", b"\xfe\xff")
        # Only titles and names can hold other letters. DOS ended a file with control-Z.
        text = content.decode("utf-16" if is_wide else "utf-8-sig", "replace").replace("\x1a", "")
        texts = re.split(r"\r\n|\r|\n", text)
        self.file, self.title = file, texts[0]
        self.left = [Line(file, n, one) for n, one in enumerate(texts, 1) if one.strip(" \t,;")]
        self.end = self.left[-1].number if self.left else 1

    def take(self, expected: str) -> Line:
        """The next line that is more than a comment."""
        while self.left:
            if (line := self.left.pop(0)).cells:
                return line
        raise InputError(
            f"{self.file}, line {self.end}: the file ends here, but {expected} should follow.\n"
            "If it was cut short, copy it again. If not, correct the ranges above."
        )

    def take_heading(self) -> list[Line]:
        """The lines before the next range of years, comments among them."""
        heading = []
        # A title may start with years too.
        while self.left and (self.left[0].number == 1 or not self.left[0].starts_with_years):
            heading.append(self.left.pop(0))
        return heading
