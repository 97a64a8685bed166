"""Age groups from an otolith's increments, its edge and the month of capture."""

import pandas as pd

from stockflow.data.ages.samples import named_codes
from stockflow.settings.ages import AgeGroups
from stockflow.tables.files import fold
from stockflow.tables.notes import Notes
from stockflow.tables.records import refuse_blanks, refuse_rows

PLACE = "ages.age_groups"


def with_age_groups(
    fish: pd.DataFrame, rule: AgeGroups, notes: Notes
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The fish with the ages that their edges decide, and the same with every age that they may be.

    In the second table, a fish with no edge has a row for each type, and `share` is its chance.
    """
    fish = fish.reset_index(drop=True)
    read = fish.dropna(subset="increments")
    refuse_blanks(read, ["month"])
    covered = [month for season in rule.seasons for month in season.months]
    problem = "no season has the month {month:g}"
    refuse_rows(read, ~read["month"].isin(covered), problem, f"Add it to {PLACE}.seasons.")
    read = read.assign(edge=named_codes(read, "edge", rule.edges, f"{PLACE}.edges"))
    aged = pd.concat(_season_ages(read, rule, number) for number in range(len(rule.seasons)))
    if rule.youngest is None:
        problem = "{increments:g} increments in month {month:g} give an age group below 0"
        refuse_rows(aged, aged["age"] < 0, problem, f"Correct it, or set {PLACE}.youngest.")
    elif raised := aged.loc[aged["age"] < rule.youngest, "share"].sum():
        notes.inform(
            f"{raised:.6g} fish are younger than {rule.youngest}, and join that age group."
        )
        aged["age"] = aged["age"].clip(lower=rule.youngest)
    if edgeless := read["edge"].isna().sum():
        notes.inform(
            f"{edgeless} otoliths have no edge. They are shared among age groups as without_edge "
            "says, and are in no growth curve."
        )
    unread = fish.drop(read.index).assign(share=1.0)
    decided = fish.assign(age=aged.loc[aged["edge"].notna(), "age"])
    return decided, pd.concat([aged, unread], ignore_index=True)


def _season_ages(read: pd.DataFrame, rule: AgeGroups, number: int) -> pd.DataFrame:
    season, parts = rule.seasons[number], []
    read = read[read["month"].isin(season.months)]
    if not season.without_edge:
        cure = f"Fill it in, or give {PLACE}.seasons.{number}.without_edge."
        refuse_rows(read, read["edge"].isna(), "the increments have no edge", cure)
    for edge, added in season.add.items():
        share = (read["edge"] == fold(edge)).astype(float)
        share = share.mask(read["edge"].isna(), season.without_edge.get(edge, 0.0))
        parts.append(read.assign(age=read["increments"] + added, share=share)[share > 0])
    return pd.concat(parts)
