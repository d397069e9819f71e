"""The two promises: released recipes keep their numbers, and stored results open and replay."""

import json
import warnings
import zipfile

import numpy as np
import pytest

import bayes_fund as bf
from bayes_fund.inputs.options import Options
from bayes_fund.storage.stored import COMMANDS, FORMAT_VERSION
from tests.helpers import ROOT, quiet_run, write

pytestmark = pytest.mark.slow

STORED = ROOT / "tests/stored"
# Draws 0, 3 and 6 of version 0.1.0, by place, draw and rule.
DRAWS = json.loads((STORED / "draws_0.1.0.json").read_text())
DRAWS_OF_0_2_0 = json.loads((STORED / "draws_0.2.0.json").read_text())
KINDS_BY_FORMAT = {
    1: ["run", "decomposition", "damage_fit", "calibration", "reproduction"],
    2: [kind for kind in COMMANDS if kind != "atlas"],
    3: list(COMMANDS),
}
OPTIONS_OF_FORMAT_1 = [
    "model",
    "description",
    "title",
    "places",
    "climate_model",
    "impact_draws",
    "impact_warming",
    "draws",
    "best_guess",
    "seed",
    "year",
    "discount",
    "damage",
    "income_elasticity",
    "gas",
    "scenario",
    "emissions",
    "climate",
    "last_year",
    "price_year",
    "bound",
    "set",
    "priors",
    "population",
    "gdp",
    "rffsp",
]


def assert_stored_draws(result, stored):
    draws = result.nscc.isel(chain=0, year=0, draw=[0, 3, 6])
    for code, expected in stored.items():
        ours = draws.sum("country") if code == "WLD" else draws.sel(country=code)
        np.testing.assert_allclose(ours, expected, rtol=1e-6, err_msg=code)


@pytest.mark.parametrize("name", ["posterior_v1", "fund39n", "fund39", "bma"])
def test_a_released_recipe_keeps_its_draws(name):
    options = {"model": "posterior_v1", "damage": name} if name == "bma" else {"model": name}
    assert_stored_draws(quiet_run(draws=8, **options), DRAWS[name])


@pytest.mark.parametrize("name", DRAWS_OF_0_2_0)
def test_a_recipe_of_0_2_0_keeps_its_draws(name):
    model, _, damage = name.partition(" ")
    result = quiet_run(draws=8, model=model, damage=damage or None)
    assert_stored_draws(result, DRAWS_OF_0_2_0[name])


def test_a_run_stored_under_the_earlier_epa_rule_replays_as_it_was_made(tmp_path):
    options = {"draws": 8, "seed": 7, "gas": "CH4", "emissions": "ssp245", "last_year": 2300}
    options |= {"damage": "howard_sterner", "discount": ["epa:2.0", "epa:2.0,world"]}
    recipe = write(tmp_path / "old.toml", 'extends = "posterior_v1"\nepa_income = "gross"\n')
    old = quiet_run(model=recipe, **options)
    assert_stored_draws(old, DRAWS["epa"])
    old.tree.attrs["config"] = json.dumps({key: old.config[key] for key in OPTIONS_OF_FORMAT_1})
    with warnings.catch_warnings(action="error", category=bf.BayesFundWarning):
        old.trajectories(3)
    corrected = quiet_run(model="posterior_v1", **options)
    assert (corrected.total().sel(discount="epa:2.0,world") > old.total()[..., 1]).all()
    assert any("epa_income" in text for text in corrected.warnings)


def test_a_key_that_an_older_result_lacks_means_the_older_behaviour():
    v1 = quiet_run(model="posterior_v1", best_guess=True).config
    lacking = Options(**{key: v1[key] for key in OPTIONS_OF_FORMAT_1}).model_dump(mode="json")
    assert {key for key in v1 if v1[key] != lacking[key]} == {"epa_income", "sectors"}


def test_the_current_format_has_its_sample():
    assert max(KINDS_BY_FORMAT) == FORMAT_VERSION


@pytest.mark.parametrize(
    ("version", "kind"), [(n, kind) for n, kinds in KINDS_BY_FORMAT.items() for kind in kinds]
)
def test_a_stored_result_still_opens_whole(version, kind, tmp_path):
    with zipfile.ZipFile(STORED / f"format_{version}.zip") as archive:
        archive.extractall(tmp_path)
    expected = json.loads((tmp_path / "expected.json").read_text())[kind]
    result = bf.load(tmp_path / f"{kind}.nc")
    np.testing.assert_allclose(result.summary()[expected["column"]][:3], expected["values"])
    result.save(tmp_path / "again")
    assert (tmp_path / "again/report.html").stat().st_size > 10_000
    option = {"damage_fit": "damage", "calibration": "climate", "growth_fit": "growth"}.get(kind)
    if kind == "run":
        with warnings.catch_warnings(action="error", category=bf.BayesFundWarning):
            assert result.trajectories(1).sizes["country"] == 198
    elif option:
        assert np.isfinite(quiet_run(draws=2, **{option: tmp_path / "again"}).nscc).all()
