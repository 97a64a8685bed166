"""Settings for the checks that are made of a stock model."""

from typing import Annotated

from pydantic import Field

from stockflow.settings.base import Section


class Diagnostics(Section):
    """Every scenario is checked. The base case, and those named here, are examined in depth."""

    scenarios: list[str] = []
    """More scenarios to profile, refit and test on data of their own making."""
    self_tests: Annotated[int, Field(ge=10, le=10_000)] = 40
    """Data sets to simulate from each such fit, and refit."""
    peels: Annotated[int, Field(ge=0, le=50)] = 5
    """Years to take off in turn, for Mohn's rho and hindcasts. 0 turns both off."""
    short_lived: bool = False
    """Whether Mohn's rho may lie from -0.22 to 0.30, and not only from -0.15 to 0.20."""
