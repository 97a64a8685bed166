"""The time of one objective with its gradient: beside TMB's, and as the model grows."""

import time

import numpy as np

from benchmarks.bench import Bench
from benchmarks.cases import Case
from benchmarks.peers import TAPES, ask_tmb, version
from benchmarks.printing import print_table, spread
from benchmarks.simulated import simulated_model
from stockflow.compilation import Floats
from stockflow.inference.fitting import target_of
from stockflow.model.building.assembly import StockModel

POINTS = 200
TMB_CALLS = 3000
SECONDS = 0.3
YEARS, AGES = 57, 11


def microseconds(model: StockModel, points: Floats) -> float:
    """Of one gradient, called from compiled code four at a time, as the sampler calls it."""
    target = target_of(model, jacobian=False)
    assert np.isfinite(target.at_rows(points)[0]).all()
    calls, began = 0, time.thread_time()
    while (seconds := time.thread_time() - began) < SECONDS:
        calls += len(target.at_rows(points)[0])
    return 1e6 * seconds / calls


def gradient(bench: Bench) -> None:
    """One gradient of the base case, against each of TMB's tapes."""
    case = Case(bench)
    points = case.positions(case.whitened_draws(POINTS))
    ours, overheads = [], []
    theirs: dict[str, list[float]] = {}
    for _ in range(bench.repeats):
        for tape in TAPES:
            seconds = ask_tmb(tape, data=case.data, points=points, calls=TMB_CALLS)
            overheads.append(1e6 * seconds["empty"])
            for key, label in (("plain", "without"), ("capped", "with")):
                net = 1e6 * (seconds[key] - seconds["empty"])
                theirs.setdefault(f"{tape}, {label} the harvest cap", []).append(net)
        ours.append(microseconds(case.model, points))
    rows = [
        [f"TMB {version('TMB')}: {name}", spread(times), spread(np.array(times) / ours)]
        for name, times in sorted(theirs.items(), key=lambda item: np.median(item[1]))
    ]
    print_table(["One gradient", "µs", "Times ours"], [["Ours", spread(ours), ""], *rows])
    print(f"A call from R costs {spread(overheads)} µs, which is taken off TMB's times.\n")


def model_size(bench: Bench) -> None:
    """One gradient of a simulated stock, with ten times the years and ten times the ages."""
    sizes = [(YEARS, AGES), (10 * YEARS, AGES), (YEARS, 10 * AGES)]
    models, random = [simulated_model(*size) for size in sizes], np.random.default_rng(0)
    points = [0.05 * random.standard_normal((POINTS, model.size)) for model in models]
    times = np.array([list(map(microseconds, models, points)) for _ in range(bench.repeats)]).T
    print_table(
        ["Years", "Ages", "Parameters", "µs a gradient", "Times the first"],
        [
            [*size, model.size, spread(own), spread(own / times[0])]
            for size, model, own in zip(sizes, models, times, strict=True)
        ],
    )
