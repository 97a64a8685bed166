import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import optimize, special

from stockflow import autodiff
from stockflow.autodiff import (
    add,
    broadcast_to,
    concatenate,
    crossing,
    cumulative,
    evaluate,
    exp,
    greatest,
    highest,
    median,
    multiply,
    root,
    rows_from,
    sigmoid,
    softplus,
    stack,
    sums_by_group,
    value_and_gradient,
    where,
)
from stockflow.autodiff.program import machine_for

POINTS = np.random.default_rng(0).normal(size=(6, 12))


def with_gradient(given, x):
    function, data = given
    return value_and_gradient(lambda own: function(data, own), x)


def assert_like_numpy(function, data=None, points=POINTS):
    """The tape gives what the same code gives on NumPy arrays, and that code's gradient."""
    values, gradients = evaluate(with_gradient, (function, data), points)
    for x, value, gradient in zip(points, values, gradients, strict=True):
        np.testing.assert_allclose(value, function(data, x), rtol=1e-11, atol=1e-12)
        changes = [function(data, x + s) - function(data, x - s) for s in 1e-6 * np.eye(x.size)]
        np.testing.assert_allclose(
            gradient, [np.sum(c) / 2e-6 for c in changes], rtol=1e-5, atol=1e-5
        )


def random_program(seed, x):
    """Views, broadcasts and sums of earlier results, some used many times and some never."""
    random, made = (
        np.random.default_rng(seed),
        [x.reshape(3, 4), x.reshape(4, 3).T, np.ones((3, 4))],
    )
    steps = [
        lambda a, b: a * b,
        lambda a, b: a + b[::-1],
        lambda a, b: a - b[:, :1],
        lambda a, b: a / (1 + b * b),
        lambda a, b: sigmoid(a) * a,
        lambda a, b: (a * b).sum(0) * b,
        lambda a, b: a.sum(1, keepdims=True) + b,
        lambda a, b: (a @ b.T) @ a / 9,
        lambda a, b: concatenate([a[:, :1], b[:, 1:]], axis=1),
        lambda a, b: stack([a[0], b[2], a[0]]),
        lambda a, b: broadcast_to(a[1], (3, 4)) * 2,
        lambda a, b: a[[2, 2, 0]][:, [1, 3, 1, 0]] * b,
        lambda a, b: cumulative(a, add) - cumulative(sigmoid(b), multiply),
        lambda a, b: sums_by_group(a * b, np.array([3, 0, 3, 1]), 4),
        lambda a, b: where(x[0] > 0, a, b),
    ]
    for _ in range(14):
        a, b = (made[i] for i in random.integers(len(made), size=2))
        made.append(
            softplus(steps[random.integers(len(steps))](a, b)) - 1
            if random.random() < 0.4
            else steps[random.integers(len(steps))](a, b)
        )
    return sigmoid(made[-1] + made[-2] + made[0])


@pytest.mark.parametrize("seed", range(40))
def test_random_programs_give_numpys_values_and_their_gradients(seed):
    assert_like_numpy(random_program, seed, POINTS[:2])


@pytest.mark.parametrize("count", [0, 1, 6, 7, 12])
def test_the_median_counts_only_what_it_is_told_to(count):
    counted = np.random.default_rng(1).permutation(12) < count
    found = evaluate(lambda mask, x: median(x, mask), 1.0 * counted, POINTS)
    np.testing.assert_allclose(found, np.median(POINTS[:, counted], axis=1) if count else 0)
    assert_like_numpy(lambda mask, x: median(x, mask), 1.0 * counted)


def test_tied_numbers_have_one_median():
    assert median(np.array([2.0, 1, 2, 2, 5, 2]), np.ones(6)) == 2


def test_the_greatest_of_an_odd_or_even_number():
    found = evaluate(lambda _, x: (greatest(x), greatest(x[:7])), None, POINTS)
    np.testing.assert_array_equal(found, (POINTS.max(axis=1), POINTS[:, :7].max(axis=1)))


def test_softplus_and_sigmoid_do_not_overflow():
    x = np.array([-1e4, -30, 0, 30, 1e4])
    value, gradient = value_and_gradient(softplus, x)
    np.testing.assert_allclose(value, np.logaddexp(0, x))
    np.testing.assert_allclose([gradient, sigmoid(x)], [special.expit(x)] * 2, atol=1e-300)


def test_each_point_looks_up_its_own_rows_and_never_leaves_the_table():
    table, firsts = np.arange(15.0).reshape(5, 3), np.array([0, 3, 1, 2, -4, 1e30, np.nan])
    found = evaluate(lambda data, first: rows_from(data, first, 2), table, firsts)
    np.testing.assert_array_equal(found, [table[i : i + 2] for i in (0, 3, 1, 2, 0, 3, 0)])


def test_a_root_and_its_gradient_are_those_of_the_implicit_function():
    def solved(_, x):
        return root(lambda y: y + 0.3 * sigmoid(y[::-1] * x[3]) - x[:3], np.zeros(3))

    values, gradients = evaluate(with_gradient, (solved, None), POINTS)
    for x, value, gradient in zip(POINTS, values, gradients, strict=True):

        def peer(own):
            return optimize.fsolve(
                lambda y: y + 0.3 * special.expit(y[::-1] * own[3]) - own[:3],
                np.zeros(3),
                xtol=1e-12,
            )

        np.testing.assert_allclose(value, peer(x), atol=1e-10)
        changes = [(peer(x + s) - peer(x - s)).sum() / 2e-4 for s in 1e-4 * np.eye(12)[:4]]
        np.testing.assert_allclose(gradient[:4], changes, atol=1e-6)


def test_newtons_method_does_not_swing_for_ever_and_says_where_there_is_no_root():
    def solved(_, x):
        return root(lambda y: sigmoid(30 * (y - 0.5)) - 0.5 + x, np.zeros(1))

    np.testing.assert_allclose(evaluate(solved, None, np.array([0.0, 2.0]))[:, 0], [0.5, np.nan])


def test_a_crossing_is_found_or_else_the_nearer_end():
    found = evaluate(
        lambda _, k: crossing(lambda x: exp(-3 * x) - k, 0.0, 1.0),
        None,
        np.array([0.5, 0.1, 0.01, 2]),
    )
    np.testing.assert_allclose(found, [np.log(2) / 3, np.log(10) / 3, 1, 0], atol=1e-8)


def test_the_highest_point_is_found_inside_at_the_end_or_before_the_grid():
    rates = np.array([3.0, 0.5, 40.0])
    found = evaluate(lambda _, k: highest(lambda x: x * (1 - k * x / 2), 1.0), None, rates)
    np.testing.assert_allclose(found, np.minimum(1 / rates, 1), atol=1e-8)


def test_a_gradient_can_be_differentiated_again():
    def derivative(x):
        return value_and_gradient(lambda own: exp(own) * own**2 / (1 + own), x)[1]

    x = np.array([0.3, 1.7])
    expected = (derivative(x + 1e-6) - derivative(x - 1e-6)) / 2e-6
    np.testing.assert_allclose(value_and_gradient(derivative, x)[1], expected, rtol=1e-7)


def test_other_data_need_no_new_trace_but_another_structure_does():
    traces = []

    def scaled(data, x):
        traces.append(data["power"])
        return data["scale"] * x ** data["power"]

    for scale, power in ((2.0, 2), (5.0, 2), (5.0, 3)):
        found = evaluate(scaled, {"scale": scale, "power": power}, POINTS)
        np.testing.assert_allclose(found, scale * POINTS**power)
    assert traces == [2, 3]


def test_what_is_constant_or_unused_costs_nothing():
    def rows(function):
        return machine_for(function, np.ones(12), POINTS[0]).rows.size

    plain = rows(lambda data, x: exp(x) * data)
    assert rows(lambda data, x: exp(x) * autodiff.log(1 + exp(data))) == plain
    assert rows(lambda data, x: (exp(broadcast_to(x, (500, 12))) * data, sigmoid(x))[0]) == plain


def test_python_cannot_branch_on_a_traced_number():
    with pytest.raises(TypeError, match="choose with `where`"):
        evaluate(lambda _, x: x if x[0] > 0 else -x, None, POINTS)


def test_threads_trace_and_replay_apart():
    def run(seed):
        return evaluate(random_program, seed, POINTS)

    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(run, range(100, 108)))
    np.testing.assert_allclose(
        found, [[random_program(s, x) for x in POINTS] for s in range(100, 108)]
    )


@pytest.mark.slow
def test_a_hosts_own_numba_code_is_still_vectorised():
    program = """
import numba, numpy as np
def is_vectorised():
    @numba.njit
    def doubled(x):
        for i in range(x.size):
            x[i] *= 2
    doubled(np.ones(100))
    return " x double>" in doubled.inspect_llvm(doubled.signatures[0])
before = is_vectorised()
import stockflow.jobs.fits
from stockflow.autodiff import evaluate, exp
evaluate(lambda _, x: exp(x), None, np.ones(3))
print(before, is_vectorised())
"""
    done = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    assert done.stdout.split() == ["True", "True"]
