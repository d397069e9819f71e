"""Summaries, groups, and what is stored."""

import json
import pickle
import subprocess
import sys

import arviz as az
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import bayes_fund as bf
from bayes_fund.analysis import statistics
from bayes_fund.analysis.formats import to_csv
from tests.helpers import FEW, REFERENCE, quiet_run

HEADER = "code,name,year,discount,best_guess,mean,mcse,sd,q05,q17,q50,q83,q95,prob_positive,"
HEADER += "n_bounded,n_failed,unit,certainty_equivalent"


def altered(result, change):
    tree = result.tree.copy(deep=True)
    change(tree["posterior_predictive"]["nscc"].to_numpy())
    return bf.Result(tree)


pytestmark = pytest.mark.slow


def test_the_summary_of_independent_draws_is_arvizs():
    few = quiet_run(draws=FEW, sampling="random")
    ours = few.summary("Türkiye").set_index("discount").loc["ramsey:0.03,1"]
    draws = few.nscc.sel(country="TUR", **REFERENCE)
    theirs = az.summary(draws.to_dataset(), ci_prob=0.9, round_to="none").iloc[0]
    np.testing.assert_allclose(
        ours[["mean", "sd", "mcse", "q05", "q95"]].astype(float),
        theirs[["mean", "sd", "mcse_mean", "eti90_lb", "eti90_ub"]],
    )
    assert ours.prob_positive == (draws > 0).mean() and ours.unit == "2020 US$/tCO2"


def test_draws_are_stored_raw_and_clipped_in_summaries(few):
    tight = quiet_run(draws=FEW, bound=1.0)
    np.testing.assert_array_equal(tight.nscc, few.nscc)
    rows = tight.summary().set_index(["code", "discount"])
    assert (
        rows.n_bounded["CHN"].tolist()
        == (abs(few.nscc.sel(country="CHN")) > 1).sum("draw").to_numpy().ravel().tolist()
    )
    np.testing.assert_allclose(
        rows["mean"]["WLD"], few.nscc.clip(-1, 1).sum("country").mean("draw").squeeze()
    )
    by_sector = tight.sector_summary().groupby(["code", "discount"])["mean"].sum()
    np.testing.assert_allclose(by_sector[rows.index], rows["mean"], atol=1e-12)
    assert any("clipped" in text for text in tight.warnings)


@pytest.mark.parametrize("options", [{"gas": "CH4"}, {"no_bound": True}, {"bound": None}])
def test_no_bound_for_other_gases_or_on_request(options):
    result = quiet_run(draws=8, **options)
    assert result.config["bound"] is None and not result.summary().n_bounded.any()


def test_a_failed_draw_is_counted_and_never_zeroed(few):
    broken = altered(few, lambda nscc: nscc.__setitem__((0, [3, 4], 0), [[[np.nan]], [[np.inf]]]))
    rows = broken.summary().set_index("code")
    assert rows.n_failed["AFG"].tolist() == rows.n_failed["WLD"].tolist() == [2, 2, 2]
    assert rows.n_failed.sum() == 12 and not rows.n_bounded.any()
    np.testing.assert_allclose(
        rows["mean"]["AFG"],
        few.nscc.sel(country="AFG").drop_sel(draw=[3, 4]).mean("draw").squeeze(),
    )
    assert any("trajectories(draw=3)" in text for text in broken.warnings)


def test_bad_draws_do_not_end_a_run_and_can_be_replayed(tmp_path):
    # A lifetime under half a year makes the methane equation swing below zero.
    priors = {"ch4_lifetime": {"distribution": "uniform", "lower": 0.1, "upper": 1.0}}
    result = quiet_run(
        model="posterior_v1", draws=FEW, climate="prior", priors=priors, out=tmp_path
    )
    failed = np.isnan(result.total().sel(chain=0, **REFERENCE)).to_numpy()
    assert 0 < failed.sum() < FEW and (result.summary("WLD").n_failed == failed.sum()).all()
    assert result.trajectories(int(failed.argmax())).temperature.isnull().any()


def test_heavy_tails_are_told_from_light_ones():
    rng = np.random.default_rng(1)
    k = statistics.tail_index(
        np.column_stack([rng.normal(size=4000), -rng.pareto(0.9, 4000), np.zeros(4000)])
    )
    assert (k > statistics.tail_limit(4000)).tolist() == [False, True, False]


def test_groups_are_summed_within_each_draw(few):
    rows = few.summary(groups=["eu27", "SSA", "Mine=Korea, Rep.;jp"]).set_index(
        ["code", "discount"]
    )
    pair = few.nscc.sel(country=["KOR", "JPN"], **REFERENCE).sum("country")
    assert rows.q95["Mine", "ramsey:0.03,1"] == pytest.approx(pair.quantile(0.95))
    assert rows.sd["EU27", "ramsey:0.03,1"] == pytest.approx(
        few.total("EU27").sel(REFERENCE).std(ddof=1)
    )
    assert [len(few._places.members(name)) for name in ("EU27", "G20", "SSA")] == [27, 19, 43]
    xr.testing.assert_allclose(few.total(["G7", "USA"]), few.total("G7"))


def test_one_draw_and_the_best_guess_alone(tmp_path):
    single = quiet_run(draws=1, out=tmp_path / "one").summary()
    assert single["mean"].notna().all() and single.mcse.isna().all()
    alone = quiet_run(best_guess=True, out=tmp_path / "best").summary()
    assert alone["mean"].isna().all() and alone.best_guess.equals(single.best_guess)


def test_save_and_load(few, tmp_path):
    few.save(tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {
        "result.nc",
        "summary.csv",
        "sectors.csv",
        "deaths.csv",
        "report.html",
    }
    assert (tmp_path / "summary.csv").read_text("utf-8").splitlines()[0] == HEADER
    stored = pd.read_csv(tmp_path / "summary.csv")
    pd.testing.assert_frame_equal(stored, bf.load(tmp_path).summary(), check_exact=True)
    with xr.open_datatree(tmp_path / "result.nc") as tree:
        xr.testing.assert_identical(tree, few.tree)
        assert json.loads(tree.attrs["config"])["seed"] == tree.attrs["seed"]
        assert {"priors", "data"} < set(json.loads(tree.attrs["input_hashes"]))
    with pytest.raises(bf.InputError, match="--force"):
        few.save(tmp_path)


def test_a_large_result_is_read_from_disk(few, tmp_path, monkeypatch):
    monkeypatch.setattr("bayes_fund.storage.stored.IN_MEMORY_BYTES", 0)
    large = quiet_run(draws=FEW)
    assert not large.nscc.variable._in_memory
    large.save(tmp_path, report=False)
    pd.testing.assert_frame_equal(bf.load(tmp_path).sector_summary(), few.sector_summary())
    for copied in (large.nscc.copy(), pickle.loads(pickle.dumps(large.nscc))):
        np.testing.assert_array_equal(copied, few.nscc)


@pytest.mark.parametrize("no_sector_draws", [False, True])
def test_a_result_is_the_same_when_its_sectors_alone_do_not_fit(few, monkeypatch, no_sector_draws):
    outputs, parameters = (few.tree[x].to_dataset() for x in ("posterior_predictive", "posterior"))
    limit = outputs.nbytes + parameters.nbytes - outputs["nscc_sector"].nbytes // 2
    monkeypatch.setattr("bayes_fund.storage.stored.IN_MEMORY_BYTES", limit)
    found = quiet_run(draws=FEW, no_sector_draws=no_sector_draws)
    assert found.nscc.variable._in_memory == no_sector_draws
    pd.testing.assert_frame_equal(found.summary(), few.summary())
    pd.testing.assert_frame_equal(found.sector_summary(), few.sector_summary())


@pytest.mark.slow
def test_a_command_that_leaves_a_large_result_open_ends_cleanly(few, tmp_path):
    few.save(tmp_path, report=False)
    script = (
        "import bayes_fund.cli, bayes_fund.storage.stored as stored\n"
        "stored.IN_MEMORY_BYTES = 0\n"
        "bayes_fund.cli.main()"
    )
    subprocess.run([sys.executable, "-c", script, "summary", tmp_path], check=True)


@pytest.mark.parametrize("limit", [0, 2**30])
def test_a_replaced_result_is_read_afresh_while_the_old_file_is_open(tmp_path, monkeypatch, limit):
    monkeypatch.setattr("bayes_fund.storage.stored.IN_MEMORY_BYTES", limit)
    options = {"out": tmp_path, "best_guess": True, "no_report": True, "force": True}
    first = quiet_run(year=2025, **options)
    before = first.nscc.to_numpy()
    with xr.open_datatree(tmp_path / "result.nc"):
        second = quiet_run(year=2050, **options)
        assert bf.load(tmp_path).nscc.year.item() == second.nscc.year.item() == 2050
        np.testing.assert_allclose(second.total()[0, 0, 0], second.summary("WLD").best_guess)
    np.testing.assert_array_equal(first.nscc, before)


def test_a_run_can_keep_the_summary_by_sector_without_its_draws(few, tmp_path):
    quiet_run(draws=FEW, no_sector_draws=True, out=tmp_path)
    lean = bf.load(tmp_path)
    assert "nscc_sector" not in lean.tree["posterior_predictive"]
    pd.testing.assert_frame_equal(lean.sector_summary(), few.sector_summary())
    assert {path.suffix for path in tmp_path.iterdir() if path.name != "result.nc"} == {
        ".csv",
        ".html",
    }


def test_arviz_works_on_a_run_as_it_is(few):
    assert len(az.summary(few.tree, var_names=["climate_sensitivity", "cooling_benchmark"])) == 17
    chosen = {
        "group": "posterior_predictive",
        "var_names": "nscc",
        "coords": {"country": ["IND"]},
        "backend": "none",
    }
    assert "dist" in az.plot_dist(few.tree, **chosen).viz.children
    assert "trunk" in az.plot_forest(few.tree, **chosen).viz.children


def test_text_cannot_become_a_formula():
    table = pd.DataFrame({"study": ["=1+1", "+x", "-x", "@x", " =x", "plain"], "value": -1.5})
    assert to_csv(table).splitlines()[1:] == [
        f"{x},-1.5" for x in ("'=1+1", "'+x", "'-x", "'@x", "' =x", "plain")
    ]
