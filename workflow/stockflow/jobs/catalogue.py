"""What each stage publishes, and which of the library's code it rests on."""

from stockflow.digests import (
    COMPUTING,
    PACKAGES,
    files_behind,
    installed_version,
    kernel_files,
    library_digest,
    source_digest,
)

# The tables that each stage publishes.
PUBLISHED = {
    "grooming": ("grooming",),
    "allocation": ("allocation",),
    "species_proportions": ("species_proportions", "species_catch"),
    "vessel_tracks": (
        *("fishing_speeds", "track_speeds", "track_agreement", "track_distances"),
        "fishing_grounds",
    ),
    "harvest": ("harvest", "harvest_parts", "effort"),
    "catch_rates": (
        *("catch_rates", "catch_rate_models", "catch_rate_coefficients", "catch_rate_areas"),
        *("catch_rate_terms", "catch_rate_selection", "catch_rate_steps", "catch_rate_effects"),
        *("catch_rate_influence", "catch_rate_distributions", "catch_rate_residuals"),
        *("fishing_power", "box_cox", "control_chart", "vessel_overlap"),
    ),
    "ages": (
        *("age_compositions", "age_length_keys", "growth", "size_at_age", "catch_curves"),
        "length_compositions",
    ),
    "length_frequencies": ("length_frequencies", "mean_lengths", "length_variance"),
    "gonads": ("gonad_index", "gonad_season"),
    "survival": ("survival", "survival_ages", "survival_models"),
    "quota": ("quota", "quota_series"),
    "fits": (
        *("scenarios", "quantities", "trajectories", "diagnostics", "likelihood", "removals"),
        *("index_fits", "index_correlations", "age_fits", "selectivity"),
        *("length_fits", "length_selectivity", "biology", "biology_by_year", "yield_curves"),
        *("retrospectives", "hindcasts"),
    ),
    "examinations": ("profiles", "refits", "composition_residuals", "self_tests"),
    "traces": ("traces",),
    "projections": ("projections",),
    "advice": (
        *("pool_weights", "pooled_quantities", "pooled_trajectories", "variance_shares"),
        *("probabilities", "kobe_draws", "forecasts", "risks", "decisions", "largest_catches"),
        "advice",
    ),
    "changes": (
        *("previous_archive", "revised_files", "revised_series", "changed_settings"),
        *("quota_bridge", "previous_advice"),
    ),
    "bridge": ("bridge", "bridge_trajectories"),
    "notes": ("notes",),
}


def code_files(module: str) -> list[str]:
    """The library's files that a module of jobs rests on."""
    # Any kernel names the cache, and so calls for compiling again.
    kernels = kernel_files() if module == "models" else ()
    return files_behind(f"jobs/{module}.py", *kernels)


def code_digest(module: str) -> str:
    """Changes when the code behind a module of jobs does, so that Snakemake reruns them."""
    # The report records the digest of the whole library, and every package's version.
    is_report = module == "report"
    source = library_digest() if is_report else source_digest(*code_files(module))
    versions = map(installed_version, PACKAGES if is_report else COMPUTING)
    return " ".join([source, *map(str, versions)])
