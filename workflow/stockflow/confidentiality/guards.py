"""Every published table, as open or guarded. The rules import this, so it needs no pandas."""

from dataclasses import dataclass

BEHIND, IN_YEAR = "vessels_behind", "vessels_in_year"


@dataclass(frozen=True)
class Guard:
    """One reason to withhold some of a row."""

    when: str
    """A column that counts vessels, or a test of `thin_rows`."""
    keep: tuple[str, ...] = ()
    """Every other column is withheld, so that a new one is safe."""
    only: tuple[str, ...] = ()
    """Or else just these are."""
    label: str = ""
    """A column whose text gives way to the word `withheld`."""
    adds_up: tuple[str, ...] = ()
    """Rows that share these columns have a known total, so the smallest other one goes too."""
    size: str = ""
    """The column that says which is smallest."""


def _keeping(columns: str, *whens: str, label: str = "") -> tuple[Guard, ...]:
    return tuple(Guard(when, keep=tuple(columns.split()), label=label) for when in whens)


def _only(columns: str, *whens: str) -> tuple[Guard, ...]:
    return tuple(Guard(when, only=tuple(columns.split())) for when in whens)


def _parts(columns: str, within: str, size: str) -> tuple[Guard, ...]:
    return (Guard(BEHIND, keep=tuple(columns.split()), adds_up=tuple(within.split()), size=size),)


def _by_gear(columns: str, *whens: str) -> tuple[Guard, ...]:
    own = _keeping(f"series gear {columns}", "vessels_with_label", *whens)
    return (*own, *_keeping("series", "label", label="gear"))


ESTIMATES = "mode standard_error median lower upper lower_quartile upper_quartile"
RATES = (
    "harvest_rate fishing_mortality mean_fishing_mortality "
    "harvest_rate_over_msy harvest_rate_over_target"
)
PERIOD = "split period year number first_month species basis"

GUARDED: dict[str, tuple[Guard, ...]] = {
    "grooming": (
        *_only("catch_dropped catch_changed", BEHIND, "vessels_left"),
        *_only("catch_left", "running_total"),
    ),
    "allocation": (
        *_keeping("logbook year", BEHIND),
        *_keeping("logbook year total", "vessels_in_part"),
    ),
    "species_proportions": (
        *_keeping(f"{PERIOD} mixed_catch", BEHIND),
        Guard(
            "vessels_fishing",
            only=("mixed_catch", "observed_catch", "sampled_catch"),
            adds_up=("split", "species", "year"),
            size="mixed_catch",
        ),
    ),
    "species_catch": (
        *_keeping("split series year mixed_catch", BEHIND),
        *_keeping("split series year", "vessels_fishing"),
        *_only("filled_catch", "vessels_in_part"),
    ),
    "fishing_speeds": (
        *_by_gear("basis"),
        *_keeping("series gear basis polls fishing_polls", "vessels"),
    ),
    "track_speeds": (
        *_by_gear("slowest fastest"),
        *_only("polls", BEHIND),
        *_only("fitted fitted_fishing", "vessels_fitted"),
    ),
    "track_agreement": _by_gear("", BEHIND),
    "track_distances": _by_gear("nearest farthest", BEHIND),
    "fishing_grounds": _keeping("", "map_cell"),
    "harvest": _keeping("series year basis", BEHIND),
    "harvest_parts": (
        *_parts("series by part year", "series by year", "catch"),
        *_keeping("series by year", "label", label="part"),
    ),
    "catch_rates": (
        *_keeping("series year", BEHIND),
        *_only("log_ratio_to_first se_of_log_ratio", "first_year"),
    ),
    "catch_rate_models": _keeping("series part family formula quantity", BEHIND),
    "catch_rate_coefficients": (
        *_keeping("series part term", BEHIND),
        *_keeping("series part", "label", label="term"),
    ),
    "catch_rate_areas": (
        *_parts("series year area weight imputed", "series year", "records"),
        *_keeping("series year area weight imputed", IN_YEAR, "imputed_from_withheld"),
        *_only("weight", "any_area"),
        *_keeping("series year imputed", "label", label="area"),
    ),
    "catch_rate_terms": _keeping("series part term", BEHIND),
    "catch_rate_selection": _keeping("series part term outcome", BEHIND),
    "catch_rate_steps": _keeping("series year step", IN_YEAR),
    "catch_rate_effects": (
        *_parts("series part term bin level at", "series part term", "records"),
        *_keeping("series part term bin", "label", "numeric_bin", label="level"),
    ),
    "catch_rate_influence": _keeping("series part term year", IN_YEAR),
    "catch_rate_distributions": (
        *_parts("series part term year bin", "series part term year", "share"),
        *_keeping("series part term year bin", IN_YEAR),
    ),
    "catch_rate_residuals": (
        *_keeping("series part kind view at", BEHIND),
        *_only("at", "fitted_bin"),
    ),
    "fishing_power": _keeping("series year", IN_YEAR),
    "box_cox": _keeping("series power", BEHIND),
    "control_chart": (
        *_keeping("series year", IN_YEAR),
        *_only("percentile_99", "vessels_in_tail"),
    ),
    "vessel_overlap": _keeping("series year other_year", "vessels", "vessels_in_years"),
    "quota": (
        *_only("value multiplier quota", BEHIND),
        *_only("target multiplier quota", "vessels_in_target"),
        *_only("tonnage multiplier", "vessels_in_tonnage"),
    ),
    "quota_series": _keeping("series source year", BEHIND),
    "index_fits": _only("observed sigma", "fitted"),
    "hindcasts": (*_only("observed", "fitted"), *_only("naive", "fitted_before")),
    "removals": _keeping("scenario fleet year", "fleet"),
    # A harvest rate times the biomass is the catch.
    "quantities": _only(ESTIMATES, "rate"),
    "trajectories": _only(ESTIMATES, "rate"),
    "pooled_quantities": _only(f"{ESTIMATES} mean", "rate"),
    "pooled_trajectories": _only(f"{ESTIMATES} mean", "rate"),
    "retrospectives": _only(RATES, "catch"),
    "kobe_draws": _only(RATES, "catch"),
    "traces": _only(RATES, "catch"),
    "pool_weights": _only("last_catch", "catch"),
    "advice": _only("last_catch change", "last_catch"),
    **dict.fromkeys(("forecasts", "risks", "decisions"), _keeping("", "option")),
    "revised_series": _only("old new", BEHIND),
    "quota_bridge": _only("quota", BEHIND),
    # Its amounts and names are taken out of the text.
    "notes": (),
}
OPEN = frozenset(
    {
        # From users' ready tables, and from samples of fish.
        *("effort", "age_compositions", "age_length_keys", "growth", "size_at_age"),
        *("catch_curves", "length_compositions", "length_frequencies", "mean_lengths"),
        *("length_variance", "gonad_index", "gonad_season"),
        *("survival", "survival_ages", "survival_models"),
        # Of the whole stock, with no year's catch or catch rate.
        *("scenarios", "diagnostics", "likelihood", "index_correlations", "age_fits"),
        *("selectivity", "length_fits", "length_selectivity", "biology", "yield_curves"),
        *("profiles", "refits", "composition_residuals", "self_tests", "projections"),
        *("biology_by_year", "variance_shares", "probabilities", "largest_catches"),
        *("bridge", "bridge_trajectories", "previous_advice"),
        # Their text has been withheld already, where it could hold a name.
        *("previous_archive", "revised_files", "changed_settings"),
    }
)


def whole_table(name: str) -> str:
    """Where a table has all its values, within an assessment's folder."""
    return f"tables/{name}.csv" if name in OPEN else f"confidential/tables/{name}.csv"
