"""The forms of selectivity. A new form joins the first test by itself."""

import numpy as np
import pytest

from stockflow.model.selectivity import FORMS
from stockflow.settings import selectivity
from tests import stocks

GROWTH = {"asymptotic_length": 70, "rate": 0.4, "length_sd": 5}
KEYS = [
    (form, key)
    for form, kind in selectivity.FORMS.items()
    for key, field in kind.model_fields.items()
    if field.is_required() and key not in ("form", "column")
]


def objective(form, **moved):
    kind = selectivity.FORMS[form]
    unit = 10 if issubclass(kind, selectivity.ByLength) else 1
    curve = {key: unit * moved.get(key, 3) for own, key in KEYS if own == form}
    if "at" in curve:
        curve["at"] = {unit: curve["at"] / (5 * unit), 3 * unit: 0.5, 5 * unit: 1}
    patch = {
        "growth": GROWTH,
        "selectivity": {"tried": {"form": form} | curve},
        "indices": {"survey": {"selectivity": "tried"}},
    }
    return stocks.evaluate(stocks.build(patch))[0]


@pytest.mark.parametrize(("form", "key"), KEYS)
def test_every_key_of_every_form_moves_the_fit(form, key):
    before, after = objective(form), objective(form, **{key: 4})
    assert np.isfinite([before, after]).all()
    assert after != pytest.approx(before, rel=1e-7)


def test_every_setting_has_its_function_and_every_function_its_setting():
    assert FORMS.keys() == selectivity.FORMS.keys()


def test_the_logistic_curve_is_a_half_at_age_50_and_95_percent_a_width_later():
    assert FORMS["logistic"](np.array([3, 5]), age_50=3, width=2) == pytest.approx([0.5, 0.95])
