import pytest

from stockflow.errors import InputError
from stockflow.settings.loading import load_assessment

MODEL = """\
model:
  ages: {first: 0, last: 10, plus_group: true}
  natural_mortality: 0.2
  weight: {column: weight}
  maturity: {column: maturity}
  recruitment:
    r0: {prior: log_uniform, low: 1e5, high: 1e8}
    steepness: 0.75
    lag: 1
  selectivity:
    trawl: {form: logistic, age_50: 2, width: 1}
  fleets:
    trawl: {catch: trawl, selectivity: trawl}
  indices:
    cpue: {series: cpue, selectivity: trawl, timing: before_catch}
"""


@pytest.fixture
def load(tmp_path):
    """Loads a model of 15 lines, with `more` below it and the text `old` changed to `new`."""

    def load(more="", old="", new="", encoding="utf-8"):
        assert old in MODEL
        path = tmp_path / "stock.yaml"
        path.write_bytes((MODEL.replace(old, new) + more).encode(encoding))
        return load_assessment(path)

    return load


@pytest.fixture
def refusal(load):
    def refusal(*arguments, **named):
        with pytest.raises(InputError) as caught:
            load(*arguments, **named)
        return str(caught.value)

    return refusal
