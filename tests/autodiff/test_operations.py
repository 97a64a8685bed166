"""Every operation: its machine code against NumPy, and its gradient against differences."""

import inspect

import numpy as np
import pytest

from stockflow.autodiff import evaluate, value_and_gradient
from stockflow.autodiff.tape import OPERATIONS

COMPUTED = {name: one for name, one in OPERATIONS.items() if one.on_numbers}
EXTREMES = [
    0.0,
    -0.0,
    5e-324,
    1e-310,
    1e-300,
    1e300,
    -745.5,
    709.7,
    710,
    np.inf,
    -np.inf,
    np.nan,
    -1,
]


def points_for(name, length):
    """Seven points, so that the last replay has a spare lane."""
    count = len(inspect.signature(COMPUTED[name].on_lanes).parameters)
    points = np.random.default_rng(0).uniform(0.1, 3, (7, count, length))
    if name == "where":
        points[:, 0] = points[:, 0] > 1.5
    if name == "soft_cap":
        points[:, 2] += points[:, 1]
    return points


def applied(name, operands):
    return OPERATIONS[name](*operands)


def with_gradient(name, operands):
    # Cubed, so that the gradient in the result is not just 1.
    return value_and_gradient(lambda own: applied(name, own) ** 3, operands)


# One number, a run that is written out, and a loop.
@pytest.mark.parametrize("length", [1, 5, 40])
@pytest.mark.parametrize("name", COMPUTED)
def test_machine_code_gives_numpys_values(name, length):
    points = points_for(name, length)
    expected = COMPUTED[name].on_numbers(*points.swapaxes(0, 1))
    np.testing.assert_allclose(evaluate(applied, name, points), expected, rtol=1e-14, atol=2e-14)


@pytest.mark.parametrize(
    "name", [name for name, one in COMPUTED.items() if one.gradients is not None]
)
def test_gradients_agree_with_differences(name):
    points = points_for(name, 30)
    gradients = evaluate(with_gradient, name, points)[1]
    for operand in range(points.shape[1]):
        step = 1e-6 * np.eye(points.shape[1])[operand, :, None]
        above, below = (
            1.0 * applied(name, (points + x).swapaxes(0, 1)) ** 3 for x in (step, -step)
        )
        # The first is meant to pass no gradient, and the second's condition has none.
        is_held = name == "hold" or (name, operand) == ("where", 0)
        expected = 0 if is_held else (above - below) / 2e-6
        np.testing.assert_allclose(gradients[:, operand], expected, rtol=1e-6, atol=1e-7)


def test_only_derivatives_themselves_have_no_gradient():
    assert {name for name, one in OPERATIONS.items() if one.gradients is None} == {
        "digamma",
        "soft_cap_derivative",
    }
    with pytest.raises(TypeError, match="digamma cannot be differentiated"):
        evaluate(with_gradient, "digamma", points_for("digamma", 1))


@pytest.mark.parametrize(
    ("name", "x", "ulps"),
    [
        ("exp", np.linspace(-708, 709, 20001), 3),
        ("log", np.geomspace(1e-307, 1e308, 20001), 3),
        ("log", np.linspace(0.5, 2, 20001), 3),
        ("exp", np.array(EXTREMES), 3),
        ("log", np.array(EXTREMES), 3),
    ],
)
def test_exp_and_log_are_right_to_the_last_places_over_their_whole_range(name, x, ulps):
    with np.errstate(all="ignore"):
        expected = applied(name, [x])
    found = evaluate(applied, name, x[:, None])
    np.testing.assert_allclose(found, expected, rtol=ulps * np.finfo(float).eps, atol=0)


@pytest.mark.parametrize("name", ["log_gamma", "digamma"])
def test_the_gamma_functions_are_scipys(name):
    x = np.geomspace(1e-12, 1e40, 400)
    found = evaluate(applied, name, x[:, None])
    np.testing.assert_allclose(found, applied(name, [x]), rtol=1e-13, atol=2e-14)
