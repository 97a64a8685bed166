"""What every result of the interface shares: the report's figures by name, and its tables' form."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import partial
from io import BytesIO

import pandas as pd
from matplotlib import rc_context
from matplotlib.figure import Figure

from stockflow.confidentiality.guards import GUARDED
from stockflow.errors import InputError, suggestion
from stockflow.report.drawing import STYLE


class Shown(ABC):
    """A result that has a summary and figures."""

    @abstractmethod
    def summary(self) -> str:
        """The result as text."""

    @abstractmethod
    def _drawn(self) -> Iterator[tuple[str, Figure]]:
        """Each figure in turn with its name, and the main one first."""

    def plot(self, figure: str | None = None) -> Figure:
        """One of the report's figures, as a Matplotlib figure.

        Args:
            figure: A name that `figures` gives. By default the first, which is the main one.

        Example:
            >>> result.plot().savefig("figure.png")
        """
        names = []
        with rc_context(STYLE):
            for name, drawn in self._drawn():
                if figure in (name, None):
                    return _displayable(drawn)
                names.append(name)
        raise InputError(f'There is no figure "{figure}".\n{suggestion(str(figure), names)}')

    def figures(self) -> dict[str, Figure]:
        """All the report's figures of this result, by name."""
        with rc_context(STYLE):
            return {name: _displayable(drawn) for name, drawn in self._drawn()}

    def __repr__(self) -> str:
        return self.summary()


def _displayable(figure: Figure) -> Figure:
    """Without this, a notebook shows no figure until pyplot has drawn one."""
    vars(figure)["_repr_png_"] = partial(_png, figure)
    return figure


def _png(figure: Figure) -> bytes:
    with rc_context(STYLE):
        figure.savefig(content := BytesIO(), format="png")
    return content.getvalue()


def as_published(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """A job's table with the columns of its CSV file. Nothing is withheld."""
    table = table.filter(regex="^(?!vessels_|label_columns)")
    return table.assign(withheld=False) if GUARDED.get(name) else table
