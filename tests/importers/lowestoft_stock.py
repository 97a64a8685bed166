"""A simulated stock of known truth, as Lowestoft files. It shares no code with the model."""

import numpy as np

YEARS, AGES = np.arange(1996, 2021), np.arange(1, 7)
TIME = np.linspace(0, 1, YEARS.size)[:, None]
M = np.array([0.5, 0.3, 0.2, 0.2, 0.2, 0.2])
WEIGHT = np.array([0.1, 0.4, 0.9, 1.5, 2.1, 3.0]) * (1 - 0.3 * TIME)
CATCH_WEIGHT = 1.2 * WEIGHT
MATURITY = np.array([0, 0.2, 0.7, 1, 1, 1])
BEFORE_SPAWNING = 0.25
# Fishing rises and falls, and young fish are more and more spared.
F = (0.35 + 0.4 * np.sin(np.pi * TIME)) * np.array([0.2, 0.6, 1, 1, 1, 1]) ** (1 + 0.5 * TIME)


def truth(seed=1):
    """Thousands at age, in the stock and in the catch, and tonnes of spawners."""
    recruits = 50_000 * np.exp(0.5 * np.random.default_rng(seed).standard_normal(YEARS.size + 30))
    z, fish, history = F + M, np.zeros(AGES.size), []
    for year, born in enumerate(recruits, -30):
        left = fish * np.exp(-z[max(year - 1, 0)])
        fish = np.array([born, *left[:-2], left[-2:].sum()])
        history.append(fish)
    numbers = np.array(history[30:])
    spawners = (numbers * np.exp(-BEFORE_SPAWNING * z) * WEIGHT * MATURITY).sum(axis=1)
    return numbers, numbers * F / z * -np.expm1(-z), spawners


def rows(values):
    return "".join(" ".join(f"{x:.6g}" for x in row) + "\n" for row in np.atleast_2d(values))


def matrix(values, code=1, kind=2, title="Simulated"):
    return f"{title}\n1 {kind}\n{YEARS[0]} {YEARS[-1]}\n1 6\n{code}\n{rows(values)}"


def survey(name, ages, values, period="0.5 0.75", effort=1.0):
    table = np.column_stack([np.ones(len(values)), values]) * np.reshape(effort, (-1, 1))
    return f"{name}\n{YEARS[-len(values)]} {YEARS[-1]}\n1 1 {period}\n{ages}\n{rows(table)}"


def files(seed=1):
    """Their texts, under SAM's names. The catch has a CV of 0.1 at age, and the surveys 0.25."""
    numbers, catch, spawners = truth(seed)
    random = np.random.default_rng(seed + 100)

    def noisy(values, sd):
        return values * np.exp(sd * random.standard_normal(values.shape))

    seen = noisy(0.01 * numbers * np.exp(-0.625 * (F + M)), 0.25)[5:, :4]
    surveys = survey("Autumn trawl", "1 4", seen, effort=np.arange(1.0, 21))
    surveys += survey("Eggs", "-1 -1", noisy(3 * spawners, 0.25)[10:], "0 0")
    return {
        "cn.dat": matrix(noisy(catch, 0.1)),
        "cw.dat": matrix(CATCH_WEIGHT, kind=3),
        "sw.dat": matrix(WEIGHT, kind=4),
        "nm.dat": matrix(M, 2, 5),
        "mo.dat": matrix(MATURITY, 2, 6),
        "pf.dat": matrix(BEFORE_SPAWNING, 3, 7),
        "pm.dat": matrix(np.full((YEARS.size, 1), BEFORE_SPAWNING), 5, 8),
        "survey.dat": f"Simulated\n102\n{surveys}",
    }


def write(folder, texts):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in texts.items():
        if text is not None:
            (folder / name).write_bytes(text.encode("cp1252"))
    return folder
