"""How records became catches and catch rates."""

import calendar
from collections.abc import Iterator

from stockflow.report.blocks import Block
from stockflow.report.methods.phrases import Configured, paragraph, sentences, table
from stockflow.report.wording import counted, joined, words

READY = {"catch": "catches", "effort": "effort", "index": "indices", "ages": "ages"}
READY |= {"lengths": "lengths", "at_age": "values at age", "covariates": "covariates"}


def blocks(settings: Configured) -> Iterator[Block]:
    """The year, and then each stage that the assessment has."""
    yield _overview(settings)
    logbooks = ({"Logbook": k, "Treatment": _grooming(one)} for k, one in settings.each("logbooks"))
    yield from table(logbooks, "How each logbook was prepared.")
    for name, split in settings.each("species_proportions"):
        yield _proportions(name, split)
    for name, tracks in settings.each("vessel_tracks"):
        yield _tracks(name, tracks)
    series = [(name, "Catch", _harvest(one)) for name, one in settings.each("harvest")]
    series += [(name, "Effort", one.say("value")) for name, one in settings.each("effort")]
    rows = ({"Series": name, "Of": kind, "Made from": how} for name, kind, how in series)
    yield from table(rows, "How each series of catch or effort was made.")
    indices = (_index(name, one) for name, one in settings.each("catch_rates"))
    yield from table(indices, "The models of catch rates. Each index is scaled to a mean of 1.")
    for name, one in settings.each("combined_catch_rates"):
        yield paragraph(f'The index "{name}" is a weighted mean of others: {one.say("weights")}.')


def _overview(settings: Configured) -> Block:
    year, tables = settings.part("fishing_year"), settings.part("tables")
    years = "Years are calendar years."
    if year["first_month"] > 1:
        month, which = calendar.month_name[year["first_month"]], year.say("named_by")
        years = f"A year starts in {month}, and is named by the {which} that it touches."
    ready = [name for key, name in READY.items() if tables[key]]
    privacy = settings.part("confidentiality")
    withheld = "Values that rest on fewer than {} vessels are withheld from this report."
    return paragraph(
        years,
        f"Ready tables give {joined(ready)}." if ready else "",
        privacy.if_set("fewest_vessels", withheld) if settings["logbooks"] else "",
    )


def _grooming(book: Configured) -> str:
    def number_of(key: str, noun: str, text: str) -> str:
        return text.format(counted(len(book[key]), noun)) if book[key] else ""

    core, allocation = book.part("core_vessels"), book.part("allocation")
    methods = dict.fromkeys(one.say("method") for _, one in book.each("impute"))
    shares = [
        (one.if_set("formula", "a logistic model, {}") or "fixed ratios")
        + one.if_set("until", " (until {})")
        for _, one in allocation.each("periods")
    ]
    return sentences(
        f"Catch is read in {book.say('catch_unit')}, from {counted(len(book['file']), 'file')}.",
        book.if_set("drop_duplicates", "Repeated rows are dropped."),
        number_of("links", "table", "Catch is linked to {} of operations or effort."),
        book.if_set("product_forms", "Product weights are converted to whole weight."),
        book.if_set("fill", "Weights, numbers and cartons are filled from one another."),
        number_of("ranges", "column", "Values are checked against a range in {}."),
        book.if_set("one_record_per", "Rows are added into one record for each: {}."),
        number_of("join", "table", "Covariates come from {}."),
        book.if_set("experience", "Experience is counted in days fished."),
        number_of("impute", "column", f"Blanks are imputed in {{}} ({joined(methods)})."),
        number_of("derive", "column", "The settings derive {}."),
        number_of("exclude", "rule", "Records are kept out of catch rates by {}."),
        core.if_set(
            "least_years", "Catch rates use core vessels, with {} or more years that count."
        ),
        f"Unspecified catch is shared out by {'; then '.join(shares)}." if shares else "",
        allocation.if_set("threshold", "Shares are raised for target records predicted below {}."),
    )


def _proportions(name: str, split: Configured) -> Block:
    source = "observers' samples of tows" if split["samples"] else "a table of known proportions"
    return paragraph(
        f'The mixed catch "{name}" is split between {len(split["species"])} species in each',
        f"{split.say('period')}, from {source}.",
        split.part("samples").if_set("bootstrap_samples", "Errors are from {} bootstrap samples."),
        split.if_set("extend_ends", "The first and last proportions also hold beyond their ends."),
    )


def _tracks(name: str, tracks: Configured) -> Block:
    return paragraph(
        f'In the tracks "{name}", fishing is told by speed: each vessel with',
        f"{tracks['fewest_polls']} polls or more has a mixture of up to",
        f"{tracks['most_components']} normal components.",
        tracks.if_set("fishing_speeds", "Some fishing speeds are set, and not estimated."),
        f"Positions are mapped in cells of {tracks.say('grid_minutes')} minutes.",
    )


def _harvest(series: Configured) -> str:
    if series["extends"]:
        upper = ", at the upper end of its 95 % interval" * (series["estimate"] == "upper")
        return (
            f"{series.say('extends')}, carried back to {series['back_to']} by the "
            f"{series.say('shape')} trend of the years to {series['trend_until']}{upper}"
        )
    if series["inflates"]:
        dockets = series.part("dockets").if_set("series", ", raised by the dockets {}")
        return series.say("inflates") + dockets + series.if_set("factor", ", times {}")
    if series["survey"]:
        return (
            f"surveys of kept and released fish, at {series.say('mean_weight')} kg a fish, "
            f"with a discard mortality of {series.say('discard_mortality') or 0}"
            + series.if_set("kept_factors", ", and with kept fish adjusted by survey method")
        )
    chosen = series.if_set("where", "chosen records of ")
    return f"{chosen}the logbook {series.say('logbook')}{series.if_set('add', ', plus {}')}"


def _index(name: str, index: Configured) -> dict[str, str]:
    presence, areas = index.part("presence"), index.part("areas")
    weights = areas["weights"] if isinstance(areas["weights"], str) else "given"
    return {
        "Index": name,
        "Logbook": words(index["logbook"]) + index.if_set("where", " (chosen records)"),
        "Family": index.say("family"),
        "Model": sentences(
            f"{index.say('formula')}.",
            index.if_set("size", "The size is fixed at {}."),
            index.if_set("power", "The power is fixed at {}."),
            index.if_set("stepwise", "Further terms are chosen stepwise."),
            index.if_set("dispersion", "The variance has a model of its own."),
            presence.if_set("family", "It is multiplied by the probability of a catch ({}):"),
            presence.if_set("formula", "{}."),
            f"Areas are added with {weights} weights." if areas else "",
            areas.if_set("least_records", "An area's year with under {} records is imputed."),
        ),
    }
