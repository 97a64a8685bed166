"""Effective samples a second: our NUTS beside Stan's, and beside the report's Metropolis."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmarks.bench import Bench
from benchmarks.cases import Case
from benchmarks.measuring import BenchmarkError
from benchmarks.peers import ask_stan, version
from benchmarks.printing import print_table, spread
from stockflow.compilation import Floats
from stockflow.inference.convergence import CHAINS, Convergence, assess, assess_chains
from stockflow.inference.fitting import sample_posterior, target_of
from stockflow.inference.sampling import FIRST_REJECTION, Chains
from stockflow.settings.runs import Sampling

# The whitening is Stan's metric, and warm-up only tunes the step. The part stan_tuning compares.
STAN = {"warmup": 50, "control": {"metric": "unit_e"}}
OTHER_TUNINGS = (
    {"warmup": 150, "control": {"metric": "unit_e"}},
    {"warmup": 150, "control": {"metric": "diag_e"}},
    {"warmup": 300, "control": {"metric": "diag_e"}},
    {"warmup": 300, "control": {"metric": "dense_e"}},
)
# The report keeps 1,000 draws thinned by 100, after annealing 5,000 sweeps at each scaling.
METROPOLIS_DRAWS, ANNEALING_OVER_THINNING = 1000, 50
SHOWN = {"r0": "r0", "depletion": "Depletion", "msy": "MSY (t)"}
QUANTILES = (0.05, 0.5, 0.95)
# The largest of about 130 differences passes this by chance in fewer than 1 run in 1,000.
MOST_ERRORS = 4.5


@dataclass(frozen=True)
class Sample:
    """One run of four chains, of any sampler."""

    positions: Floats
    convergence: Convergence
    seconds: float
    divergences: int
    steps: float = np.nan
    warmup_seconds: float = np.nan

    @property
    def rate(self) -> float:
        """Effective samples a second."""
        return self.convergence.ess_min / self.seconds


def our_samples(case: Case, repeats: int, draws: int, **options: Any) -> list[Sample]:
    """The time holds the making of the map, warm-up, and any attempt that a divergence ended."""
    settings, samples = Sampling(draws=draws, max_draws=draws, **options), []
    # A first run compiles and traces, for which the peers are not charged either.
    sample_posterior(case.model, case.mode, case.monitor, settings, np.random.default_rng(0))
    for seed in range(repeats):
        random = np.random.default_rng(seed)
        one = sample_posterior(case.model, case.mode, case.monitor, settings, random)
        convergence = assess_chains(one.positions, case.monitor)
        samples.append(Sample(one.positions, convergence, one.seconds, one.divergences))
    return samples


def stan_samples(
    case: Case, repeats: int, draws: int, tuning: dict[str, Any] = STAN
) -> list[Sample]:
    """Stan's draws, judged by the same code and on the same quantities as ours."""
    runs, samples = [tuning | {"draws": draws, "seed": 1 + seed} for seed in range(repeats)], []
    for run in ask_stan(data=case.stan_data, points=case.whitened_draws(CHAINS), runs=runs):
        positions, warmup = case.positions(np.array(run["z"])), run["warmup_seconds"]
        convergence, seconds = (
            assess_chains(positions, case.monitor),
            warmup + run["sampling_seconds"],
        )
        samples.append(
            Sample(positions, convergence, seconds, run["divergences"], run["steps"], warmup)
        )
    return samples


def our_steps(case: Case) -> float:
    """Leapfrog steps a draw, from a run of its own, since a posterior does not record them."""
    chains = Chains(target_of(case.model, jacobian=True), case.mode.peaks, np.random.default_rng(0))
    chains.warm_up(Sampling().warmup, 1 - FIRST_REJECTION)
    return float(chains.advance(100).steps.mean())


def sampling(bench: Bench) -> None:
    """Effective samples a second against Stan at equal draws, and whether the posteriors agree."""
    case = Case(bench)
    theirs, ours = (run(case, bench.repeats, bench.draws) for run in (stan_samples, our_samples))
    _print_rates(case, ours, {f"Stan {version('rstan')}": theirs})
    _print_posteriors(case, ours, theirs)


def metropolis(bench: Bench) -> None:
    """Effective samples a second against the report's Metropolis."""
    case, thinning = Case(bench), bench.thinning
    sweeps = {"annealing": ANNEALING_OVER_THINNING * thinning, "thinning": thinning}
    theirs = our_samples(case, bench.repeats, METROPOLIS_DRAWS, sampler="metropolis", **sweeps)
    ours = our_samples(case, bench.repeats, METROPOLIS_DRAWS)
    _print_rates(case, ours, {f"Metropolis, thinned by {thinning}": theirs})


def stan_tuning(bench: Bench) -> None:
    """Stan with other metrics and warm-ups, to check that the first is a fair choice."""
    case, theirs = Case(bench), {}
    for tuning in (STAN, *OTHER_TUNINGS):
        options: Any = tuning["control"]
        name = ", ".join(map(str, ["Stan", *options.values(), f"warm-up {tuning['warmup']}"]))
        theirs[name] = stan_samples(case, bench.repeats, bench.draws, tuning)
    _print_rates(case, our_samples(case, bench.repeats, bench.draws), theirs)


def _print_rates(case: Case, ours: list[Sample], others: dict[str, list[Sample]]) -> None:
    rates, rows = np.array([one.rate for one in ours]), []
    for name, samples in ({"Our NUTS": ours} | others).items():
        steps = our_steps(case) if samples is ours else np.mean([one.steps for one in samples])
        rows.append(
            [
                name,
                spread([one.seconds for one in samples]),
                spread([one.convergence.ess_min for one in samples]),
                f"{max(one.convergence.rhat_max for one in samples):.3f}",
                str(sum(one.divergences for one in samples)),
                "" if np.isnan(steps) else f"{steps:.1f}",
                spread([one.rate for one in samples]),
                "" if samples is ours else spread(rates / [one.rate for one in samples]),
            ]
        )
    header = [
        f"{CHAINS} chains of {ours[0].positions.shape[1]:,} draws",
        "Seconds",
        "ESS",
        "Worst R-hat",
    ]
    print_table([*header, "Divergences", "Steps a draw", "ESS a second", "Ours over it"], rows)


def _print_posteriors(case: Case, ours: Sequence[Sample], theirs: Sequence[Sample]) -> None:
    """At each pooled quantile, the two samplers should have the same share of draws below."""
    names, draws = list(case.named(case.centre[None])), []
    for samples in (ours, theirs):
        positions = np.concatenate([one.positions for one in samples])
        columns = case.monitor(positions.reshape(-1, case.model.size))
        draws.append(columns.T.reshape(len(names), *positions.shape[:2]))
    errors = np.zeros((len(QUANTILES), len(names)))
    for row, share in enumerate(QUANTILES):
        cut = np.quantile(np.concatenate(draws, axis=1), share, axis=(1, 2), keepdims=True)
        below = [(one <= cut).astype(np.float64) for one in draws]
        variance = share * (1 - share) * np.sum([1 / assess(one).bulk_ess for one in below], axis=0)
        errors[row] = np.abs((below[0] - below[1]).mean(axis=(1, 2))) / np.sqrt(variance)
    rows: list[list[str | float]] = []
    for name, label in SHOWN.items():
        place = names.index(name)
        for row, share in enumerate(QUANTILES):
            values = [float(np.quantile(one[place], share)) for one in draws]
            rows.append([label, f"{100 * share:g} %", *values, f"{errors[row, place]:.1f}"])
    print_table(["Quantity", "Quantile", "Ours", "Stan", "Monte Carlo standard errors apart"], rows)
    worst = np.nanmax(errors)
    print(f"Over {len(names)} quantities, the largest difference is {worst:.1f} standard errors.\n")
    if worst > MOST_ERRORS:
        raise BenchmarkError("Stan's posterior is not ours.")
