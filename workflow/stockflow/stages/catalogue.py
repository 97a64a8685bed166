"""What each stage publishes, and which of the library's code it rests on."""

from stockflow.digests import KERNELS, source_digest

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
        *("length_fits", "length_selectivity", "biology", "yield_curves"),
        *("retrospectives", "hindcasts"),
    ),
    "examinations": ("profiles", "refits", "composition_residuals", "self_tests"),
    "traces": ("traces",),
    "projections": ("projections",),
    "advice": (
        *("pool_weights", "pooled_quantities", "pooled_trajectories", "variance_shares"),
        *("probabilities", "kobe_draws", "forecasts", "risks", "decisions", "largest_catches"),
    ),
    "notes": ("notes",),
}
SAMPLE_CODE = ("logbooks/covariates.py", "ages/keys.py", "biology", "stages/publishing.py")
# The library code that each job's module uses, besides settings and tables.
CODE = {
    "tables": (),
    "logbooks": ("regression", "logbooks"),
    "proportions": ("logbooks", "monitoring"),
    "tracks": ("logbooks", "monitoring"),
    "harvest": ("regression", "logbooks"),
    "catch_rates": ("regression", "logbooks", "catch_rates"),
    "ages": ("logbooks/covariates.py", "ages"),
    "samples": (*SAMPLE_CODE, "regression"),
    "survival": (*SAMPLE_CODE, "survival"),
    "quotas": ("quotas", "stages/publishing.py"),
    "models": KERNELS,
    "fits": (*KERNELS, "diagnostics", "stages/models.py", "stages/summaries.py"),
    "examinations": (*KERNELS, "diagnostics", "stages/models.py", "stages/fits.py"),
    "projections": (*KERNELS, "stages/models.py", "stages/summaries.py"),
    "pooling": ("advice", "stages/summaries.py", "report/results.py"),
    "advice": (
        *(*KERNELS, "stages/models.py", "stages/summaries.py"),
        *("stages/fits.py", "stages/pooling.py"),
    ),
    "gathering": ("report/results.py",),
    "report": ("report",),
}


def code_digest(module: str) -> str:
    """Changes when the code behind a module of jobs does, so that Snakemake reruns them."""
    return source_digest("settings", "tables", f"stages/{module}.py", *CODE[module])
