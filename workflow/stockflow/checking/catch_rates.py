"""All that each index asks of its groomed records, short of the fit."""

import pandas as pd

from stockflow.checking.findings import Findings
from stockflow.confidentiality.notes import warn_of_withheld_index
from stockflow.data.catch_rates.counting import thinnest_paired
from stockflow.data.catch_rates.rows import GroomedLogbook, presence_rows, size_rows, warn_of_slopes
from stockflow.data.logbooks.covariates import CALENDAR_FACTORS
from stockflow.data.logbooks.ledger import Ledger
from stockflow.data.logbooks.vessels import Vessels
from stockflow.data.observers.shares import ADDED, AMOUNTS
from stockflow.errors import InputError
from stockflow.regression.design import build_design, fixed_columns, formula_columns
from stockflow.settings.assessment import Assessment
from stockflow.settings.catch_rates import CatchRate, Presence, Regression
from stockflow.settings.logbooks import Logbook
from stockflow.settings.syntax import expression_columns, split_formula
from stockflow.tables.expressions import require_columns, select


def check_catch_rates(
    settings: Assessment, logbook: str, records: pd.DataFrame, findings: Findings
) -> None:
    """Record the faults of every index of one logbook, or of a species' share of it."""
    shares, own = settings.shared_logbooks(), settings.logbooks[logbook]
    for name, index in settings.catch_rates.items():
        if shares.get(index.logbook, index.logbook) != logbook:
            continue
        # The run makes these columns. Until then, the whole catch stands in for a share of it.
        later = ["allocated_catch"] * bool(own.allocation)
        rows = records.assign(**dict.fromkeys(later, 0.0))
        if index.logbook in shares:
            rows = rows.assign(**dict(zip(ADDED, (rows["catch"], 1.0), strict=True)))
            later += [*ADDED, *AMOUNTS, *own.derive]
        if not _has_columns(f"catch_rates.{name}", index, rows, findings):
            continue
        if _waits(index, later, own.is_all_mixed):
            findings.attempt(_check_terms, name, index, rows, own, findings)
        else:
            groomed = GroomedLogbook(rows, [], own, settings.fishing_year)
            findings.attempt(_check_rows, name, index, groomed, settings, findings)


def _has_columns(place: str, index: CatchRate, records: pd.DataFrame, findings: Findings) -> bool:
    """Each of these faults is looked for alone, so that one does not hide another."""
    known = len(findings.problems)
    if index.areas:
        findings.attempt(require_columns, records, [index.areas.column], f"{place}.areas.column")
    for part, own in ((index, place), (index.presence, f"{place}.presence")):
        if part and part.where:
            findings.attempt(select, part.where, records, f"{own}.where")
        if part:
            findings.attempt(_check_formula, part, records, f"{own}.formula")
    return len(findings.problems) == known


def _check_formula(part: Regression, records: pd.DataFrame, place: str) -> None:
    terms = split_formula(part.widest_formula)
    # A model of days has rows of its own, which the run makes.
    if not (isinstance(part, Presence) and part.unit == "days_in_month"):
        require_columns(records, formula_columns(terms, place), place)
    if "year" not in fixed_columns(terms, place):
        raise InputError(f"{place}: there is no year effect.\nAdd year.")


def _waits(index: CatchRate, later: list[str], is_all_mixed: bool) -> bool:
    """Whether the choice of records, or the sign of an allocated catch, is still unknown."""
    parts = [part for part in (index, index.presence) if part]
    tested = {name for part in parts if part.where for name in expression_columns(part.where)}
    used = {
        name for part in parts for name in formula_columns(split_formula(part.widest_formula), "")
    }
    return is_all_mixed or "allocated_catch" in used or not tested.isdisjoint(later)


def _check_terms(
    name: str, index: CatchRate, records: pd.DataFrame, logbook: Logbook, findings: Findings
) -> None:
    """The labels, sizes and codes of the terms, on every record that has their columns."""
    place, terms = f"catch_rates.{name}", split_formula(index.widest_formula)
    used, areas = fixed_columns(terms, place), [index.areas.column] if index.areas else []
    if "allocated_catch" not in used and len(records := records.dropna(subset=used)):
        build_design(terms, records, CALENDAR_FACTORS, f"{place}.formula")
        warn_of_slopes(index, records, areas, logbook, place, findings.notes)


def _check_rows(
    name: str, index: CatchRate, logbook: GroomedLogbook, settings: Assessment, findings: Findings
) -> None:
    ledger, notes = Ledger(index.logbook, name, logbook.settings.catch_unit), findings.notes
    rows = size_rows(name, index, logbook, ledger, notes)
    if index.presence and index.presence.unit == "records":
        presence_rows(name, index, logbook, ledger, notes)
    fewest = settings.confidentiality.fewest_vessels
    if (thinnest_paired(Vessels.of(rows).by(rows["year"])) < fewest).all():
        warn_of_withheld_index(name, fewest, notes)
