import re
import subprocess
import sys

import pytest

from tests import stocks

pytestmark = pytest.mark.slow


def test_only_fits_that_choose_metropolis_wait_for_it_to_compile(repository, tmp_path):
    for sampler in ("nuts", "metropolis"):
        file = stocks.write_assessment(tmp_path, {"sampling": {"sampler": sampler}})
        file.rename(tmp_path / f"{sampler}.yaml")
    command = [sys.executable, "-m", "snakemake", "--snakefile", repository / "Snakefile"]
    command += ["--dry-run", "--cores", "1", "--config", "assessments=[nuts.yaml, metropolis.yaml]"]
    plan = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    fits = re.findall(r"rule fit_scenario:\s+input: results/(\w+)/.*\.kernels/(\w+)", plan)
    assert dict(fits) == {"nuts": "compiled", "metropolis": "metropolis"}
    assert plan.count("rule compile_metropolis:") == 1
