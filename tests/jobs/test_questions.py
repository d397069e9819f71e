"""`evidence`, `compare`, `appraise` and the brief."""

import re
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from typer.testing import CliRunner

import bayes_fund as bf
from bayes_fund.analysis.pooling import mixture_quantiles
from bayes_fund.cli.commands import app
from bayes_fund.engine.workers import Job
from bayes_fund.inputs import bridge
from bayes_fund.inputs.options import Options
from bayes_fund.jobs.comparison_ends import ends
from bayes_fund.report.brief import write_brief
from tests.helpers import FEW, MARKUP, ROOT, quiet_run, quietly, write

slow = pytest.mark.slow
RULE = "ramsey:0.03,1"
QUICK = {"draws": FEW, "workers": 1}
PLAN = pd.DataFrame(
    [(year, "CO2", -1e6 * (year - 2024)) for year in range(2026, 2043)] + [(2030, "CH4", 5e4)],
    columns=["year", "gas", "tonnes"],
)


def printed(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    return result.stdout


def recipe(folder, text):
    return write(folder / "mine.toml", text)


def tonne(year, gas="CO2"):
    return pd.DataFrame({"year": [year], "gas": gas, "tonnes": 1.0})


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("questions")


def kept(folder, function, *arguments, **options):
    out = folder / function.__name__
    quietly(function, *arguments, out=out, title=MARKUP, **QUICK | options)
    return bf.load(out)


@pytest.fixture(scope="module")
def pool(folder):
    return kept(
        folder, bf.evidence, weight={"bma": 3, "coacch": 0}, set={"growth_persistence": 0.5}
    )


@pytest.fixture(scope="module")
def bridged(folder):
    """Most of its steps are those of the README's comparison, so they are compiled only once."""
    unpaired = write(folder / "old.toml", 'extends = "posterior_v2"\nsampling = "random"')
    return kept(folder, bf.compare, unpaired, "give")


@pytest.fixture(scope="module")
def plan(folder):
    return kept(folder, bf.appraise, PLAN)


@given(arrays(float, (2, 9), elements=st.floats(-9, 9)), st.integers(1, 4), st.integers(1, 4))
def test_a_mixtures_quantiles_are_those_of_repeated_draws(draws, first, second):
    levels, weights = [0.0513, 0.5017, 0.9511], np.array([first, second])
    repeated = np.repeat(draws, weights, axis=0)
    np.testing.assert_array_equal(
        mixture_quantiles(draws, weights / weights.sum(), levels),
        np.quantile(repeated, levels, method="inverted_cdf"),
    )


@slow
@pytest.mark.parametrize("body", ["sectoral", "give"])
def test_each_body_is_its_own_run(pool, body):
    run = quiet_run(damage=body, **QUICK)
    np.testing.assert_array_equal(pool.nscc.sel(evidence=body), run.nscc[0])
    columns = ["best_guess", "mean", "mcse", "q05", "q95"]
    pairs = (pool.summary(), run.summary()), (pool.liability("IND"), run.liability("IND"))
    for ours, theirs in pairs:
        np.testing.assert_allclose(ours[ours.evidence == body][columns], theirs[columns], rtol=1e-6)
        assert ours[ours.evidence == body].discount.tolist() == theirs.discount.tolist()
    ours, theirs = pool.diagnostics().query("evidence == @body"), run.diagnostics().iloc[:3]
    shared = [name for name in ours if name.startswith("n_") and name in theirs]
    assert len(shared) > 3 and (ours[shared].to_numpy() == theirs[shared].to_numpy()).all()
    for name in ("share_extrapolated", "unbounded_mean"):
        np.testing.assert_allclose(ours[name], theirs[name], atol=1e-3)


@slow
def test_tables_are_the_same_in_small_pieces(pool, bridged, plan, monkeypatch):
    def tables():
        fresh = [type(x)(x.tree) for x in (pool, bridged, plan)]
        return [table for x in fresh for table in x._tables().values()]

    whole = tables()
    monkeypatch.setattr("bayes_fund.analysis.pieces.PIECE", 70 * FEW)
    for ours, theirs in zip(tables(), whole, strict=True):
        pd.testing.assert_frame_equal(ours, theirs, rtol=1e-9)


@slow
def test_results_too_large_for_memory_are_the_same(pool, plan, folder, monkeypatch):
    monkeypatch.setattr("bayes_fund.storage.stored.IN_MEMORY_BYTES", 0)
    large = quietly(bf.evidence, damage="give", **QUICK)
    assert not large.nscc.variable._in_memory
    np.testing.assert_array_equal(large.nscc[0], pool.nscc.sel(evidence="give"))
    pd.testing.assert_frame_equal(quietly(bf.appraise, PLAN, **QUICK).summary(), plan.summary())


@slow
def test_the_pool_is_the_weighted_mixture_and_its_variance_splits(pool):
    assert pool.weights.to_dict() == pytest.approx(
        dict.fromkeys(pool.weights.index, 1 / 9) | {"bma": 3 / 9, "coacch": 0}
    )
    rows = pool.summary()
    means = rows["mean"].to_numpy().reshape(-1, 9)
    np.testing.assert_allclose(means[:, :8] @ pool.weights, means[:, 8], rtol=1e-12, atol=1e-15)
    shares = pool.variance()
    np.testing.assert_allclose(shares.within + shares.between, 1)
    draws = pool.nscc.sel(country="IND", year=2025, discount=RULE).to_numpy()
    mixed = np.repeat(draws, (9 * pool.weights).round().astype(int), axis=0)
    india = shares.query("code == 'IND' and discount == @RULE").iloc[0]
    assert india.sd == pytest.approx(mixed.std())
    assert india["between"] == pytest.approx(mixed.mean(axis=1).var() / mixed.var())
    signs = pool.signs().query("discount == @RULE").set_index("code")
    assert (signs.loss + signs.gain + signs.unclear == 7).all()
    assert signs.verdict["WLD"] == "loss" and signs.verdict["CAN"] == "disputed"
    assert rows[rows.evidence == "burke"].assumptions.iloc[0] == "growth_persistence = 0.5"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"weight": "give=1"}, "Unknown body"),
        ({"weight": "bma"}, "NAME=W"),
        ({"weight": {"bma": -1}}, "0 or more"),
        ({"weight": ["bma=0", "sectoral=0"]}, "Every weight is 0"),
        ({"damage": ["bma", "BMA"]}, "given twice"),
        ({"set": {"growth_persistence": 1}}, "no effect"),
        ({"model": "fund39"}, "national model"),
    ],
)
def test_evidence_refuses(options, words):
    with pytest.raises(bf.InputError, match=words):
        bf.evidence(**{"damage": ["sectoral", "bma"]} | options)


def test_every_option_has_its_step():
    placed = {key for keys in bridge.STEPS.values() for key in keys}
    settled = {"places", "best_guess", "year", "gas", "price_year", "set", "priors"}
    assert set(Options.model_fields) == placed | settled | set(bridge.NO_EFFECT)


def steps_to(tmp_path, text, start="posterior"):
    a, b, *_ = ends(start, recipe(tmp_path, text), {})
    return bridge.steps(a.side, b.side)


@pytest.mark.parametrize(
    ("text", "step"),
    [
        ("set = {climate_sensitivity = 4}", "climate"),
        ('scenario = "ssp3"\nemissions = "expected"', "growth"),
        ('emissions = "ssp126"', "emissions"),
        ('income_basis = "ppp"', "income_basis"),
        ('damage = "burke"', "damages"),
        ('set = {"cooling_exponent" = 1.2}', "damages"),
        ("last_year = 2300", "horizon"),
        ('discount = "epa:2.0"', "discounting"),
        ("bound = 50", "bound"),
        ("seed = 1", "sampling"),
    ],
)
def test_one_option_is_one_step(tmp_path, text, step):
    assert [x.name for x in steps_to(tmp_path, text)] == [step]


def test_a_step_that_no_model_can_take_joins_a_later_one(tmp_path):
    write(tmp_path / "tax.csv", "year,price\n2030,50\n")
    taxed = write(tmp_path / "taxed.toml", 'tax = "tax.csv"')
    steps = steps_to(tmp_path, 'emissions = "ssp126"\nlast_year = 2250', taxed)
    assert [x.name for x in steps] == ["emissions and tax", "horizon"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('gas = "CH4"', "Give --gas"),
        ("year = 2050", "no emission year"),
        ('extends = "fund39"', "regions"),
        ("best_guess = true", "best guess"),
    ],
)
def test_compare_refuses(tmp_path, text, words):
    with pytest.raises(bf.InputError, match=words):
        bf.compare("posterior", recipe(tmp_path, text))


@slow
def test_a_run_against_itself_is_zero_in_any_prices(few, tmp_path):
    few.save(tmp_path / "run", report=False)
    dearer = quiet_run(price_year=2010, **QUICK)
    for k, other in enumerate((tmp_path / "run", "posterior", dearer)):
        same = quietly(
            bf.compare,
            tmp_path / "run",
            other,
            draws=FEW,
            **{"out": tmp_path / "c"} if not k else {},
        )
        rows = same.summary()
        assert same.steps().empty and (rows.difference == 0).all() and (rows.mcse == 0).all()
        np.testing.assert_allclose(rows.a, few.summary()["mean"], rtol=1e-12)
    assert "Nothing that decides" in printed("summary", tmp_path / "c")


@slow
def test_pairing_beats_independent_runs(few):
    hotter = quiet_run(set={"cooling_exponent": 1.6}, **QUICK)
    result = quietly(bf.compare, few, hotter)
    world, step = result.summary("WLD"), result.steps("WLD")
    a, b = (x.summary("WLD") for x in (few, hotter))
    np.testing.assert_allclose(world.difference, b["mean"] - a["mean"])
    np.testing.assert_allclose(world.independent_mcse, np.hypot(a.mcse, b.mcse))
    assert set(step.step) == {"damages"} and world.paired.all()
    assert (world.mcse < world.independent_mcse).all()


@slow
def test_the_bridge_is_made_of_real_runs_and_adds_up(bridged):
    steps, rows = bridged.steps(), bridged.summary()
    alike = {"climate", "growth", "persistence", "extrapolation", "ozone", "tax", "bound", "other"}
    assert list(steps.step.unique()) == [step for step in bridge.STEPS if step not in alike]
    sums = steps.groupby(["code", "year", "discount"], sort=False).change.sum()
    np.testing.assert_allclose(sums, rows.difference, rtol=1e-12, atol=1e-13)
    assert not rows.paired.any() and steps.paired.eq(steps.step != "sampling").all()
    between = quiet_run(model="give", discount=RULE, last_year=2200, sampling="random", **QUICK)
    rows, steps = (x[x.discount == f"{RULE} to epa:2.0"] for x in (rows, steps))
    np.testing.assert_allclose(
        steps[steps.step == "regional_totals"].level,
        between.summary()["mean"],
        rtol=1e-3,
        atol=1e-5,
    )
    np.testing.assert_allclose(rows.b, quiet_run(model="give", **QUICK).summary()["mean"])


@slow
def test_a_stored_run_that_no_longer_replays_is_a_step_of_its_own(few):
    altered = bf.Result(few.tree.copy(deep=True))
    altered.nscc.values[:] *= 0.5
    steps = quietly(bf.compare, altered, "posterior", draws=FEW).steps("WLD")
    assert set(steps.step) == {"version"} and (steps.change > 0).all()


@slow
def test_a_run_of_the_first_release_compares_and_has_a_brief(tmp_path):
    with zipfile.ZipFile(ROOT / "tests/stored/format_1.zip") as archive:
        old = bf.load(archive.extract("run.nc", tmp_path))
    result = quietly(bf.compare, old, "posterior_v1", draws=old.config["draws"], workers=1)
    assert not result.steps().step.str.startswith("version").any()
    rows = result.summary().merge(old.summary(), on=["code", "year", "discount"])
    assert len(rows) and np.allclose(rows.a, rows["mean"])
    write_brief(old, tmp_path / "brief.html", "IND")
    assert "India" in (tmp_path / "brief.html").read_text("utf-8")


@slow
def test_a_tonne_is_worth_that_years_cost_discounted():
    rules = {"discount": ["constant:0.03", RULE, "epa:2.0"], **QUICK}
    run = quiet_run(year=2040, **rules)
    then, now = (quietly(bf.appraise, tonne(2040), base_year=x, **rules) for x in (2040, 2025))
    columns = ["best_guess", "mean", "q05", "q95"]
    np.testing.assert_allclose(then.summary()[columns], run.summary()[columns], rtol=1e-6)
    factors = (now.value / then.value)[0]
    np.testing.assert_allclose(factors.sel(discount="constant:0.03"), 1.03**-15)
    paths = quiet_run(year=2025, **rules).trajectories(draw=3)["discount_factor"].sel(year=2040)
    expected = paths.squeeze("emission_year").transpose("country", "discount")
    np.testing.assert_allclose(factors[3], expected, rtol=1e-9)


@slow
def test_a_schedule_is_the_sum_of_its_parts_and_interpolates_well(plan):
    parts = [quietly(bf.appraise, x, **QUICK) for x in (PLAN[:9], PLAN[9:])]
    direct = pd.concat([x.schedule() for x in parts])
    both = plan.schedule().merge(direct, on=["year", "gas", "discount"], suffixes=("", "_direct"))
    assert both.interpolated.sum() > 30 and not direct.interpolated.any()
    np.testing.assert_allclose(both.per_tonne, both.per_tonne_direct, rtol=0.01)
    total, whole = sum(x.summary()["mean"] for x in parts), plan.summary()
    np.testing.assert_allclose(whole["mean"], total, rtol=0.01, atol=1e-6 * abs(total[0]))
    by_gas = plan.by_gas("WLD").pivot(index="discount", columns="gas", values="mean")
    assert (by_gas.CO2 < 0).all() and (by_gas.CH4 > 0).all()
    np.testing.assert_allclose(by_gas.sum(axis=1), plan.schedule().groupby("discount").value.sum())
    assert set(whole.unit) == {"2020 US$"}


@pytest.mark.parametrize(
    ("year", "options", "words"),
    [
        (2010, {}, "starts in 2010"),
        (2250, {}, "past the horizon"),
        (2030, {"base_year": 1990}, "--base-year"),
        (2030, {"gas": "CH4"}, "takes no --gas"),
    ],
)
def test_appraise_refuses(year, options, words):
    with pytest.raises(bf.InputError, match=words):
        bf.appraise(tonne(year), **options)


JOBS = {
    "evidence": lambda _, **x: bf.evidence(damage=["sectoral", "give"], **x),
    "compare": lambda at, **x: bf.compare("posterior", recipe(at, 'scenario = "ssp3"'), **x),
    "appraise": lambda _, **x: bf.appraise(pd.concat([tonne(2030), tonne(2030, "CH4")]), **x),
}


@slow
@pytest.mark.filterwarnings("ignore::bayes_fund.BayesFundWarning")
@pytest.mark.parametrize("name", JOBS)
def test_it_shows_progress_resumes_and_runs_on_dask(name, tmp_path, monkeypatch, capsys):
    distributed = pytest.importorskip("distributed")
    options, run, calls = {"draws": 72, "batch_size": 32}, Job.run, []

    def stopping(job, batch):
        calls.append(batch.name)
        if len(calls) == 3:
            raise KeyboardInterrupt
        return run(job, batch)

    with monkeypatch.context() as patch:
        patch.setattr(Job, "run", stopping)
        with pytest.raises(KeyboardInterrupt):
            JOBS[name](tmp_path, out=tmp_path, no_report=True, workers=1, **options)
        resumed = JOBS[name](tmp_path, out=tmp_path, no_report=True, workers=1, **options)
    shown = capsys.readouterr().err
    assert "Resuming" in shown and "72/72" in shown and calls.count(calls[0]) == 1
    inside = {"processes": False, "n_workers": 1, "dashboard_address": None}
    with distributed.LocalCluster(**inside) as cluster:
        remote = JOBS[name](tmp_path, scheduler=cluster.scheduler_address, quiet=True, **options)
    pd.testing.assert_frame_equal(remote.summary(), resumed.summary(), check_exact=True)


@slow
@pytest.mark.parametrize("name", JOBS)
def test_a_best_guess_has_its_tables_and_page(name, tmp_path, open_page):
    result = quietly(JOBS[name], tmp_path, best_guess=True, out=tmp_path)
    assert result.summary().mcse.isna().all()
    text = open_page(tmp_path / "report.html").inner_text("main")
    assert "best guess" in text and not re.search(r"\bnan\b|90%", text, re.IGNORECASE)


@slow
@pytest.mark.parametrize(
    ("name", "made", "figure", "words"),
    [
        ("evidence", "pool", "bodies", "judgements, not probabilities"),
        ("compare", "bridged", "waterfall", "depend on their order"),
        ("appraise", "plan", "years", "harm avoided"),
    ],
)
def test_the_page_and_the_printed_summary(name, made, figure, words, request, folder, open_page):
    assert request.getfixturevalue(made).figure(figure).axes
    page = open_page(folder / name / "report.html", 375)
    assert page.inner_text("h1") == MARKUP and page.locator("main b").count() == 0
    assert words in page.inner_text("main") and "US$" in page.inner_text("#answer")
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    before = page.inner_html("#chart")
    page.fill("#search", "COTE")
    page.click("#places tbody button")
    assert "Ivoire" in page.inner_text("#place-name") and page.inner_html("#chart") != before
    before = page.inner_text("#places tbody")
    page.select_option("#case", "1")
    assert page.inner_text("#places tbody") != before
    text = printed("summary", folder / name, "--country", "India", "--group", "EU27")
    assert words in text and "India" in text and "EU27" in text


@slow
def test_a_brief_fills_two_pages_at_most(few, pool, folder, tmp_path, open_page):
    many = quiet_run(year="2025:2055:10", title=MARKUP * 9, set={"climate_sensitivity": 9}, **QUICK)
    results = few, many, pool, quiet_run(best_guess=True), quiet_run(damage="burke", **QUICK)
    for result, code in zip(results, ("IND", "AFG", "HTI", "CAN", "RUS"), strict=True):
        write_brief(result, tmp_path / "brief.html", code)
        page = open_page(tmp_path / "brief.html", 375)
        text = page.inner_text("main")
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        assert ("Within the" in text) != result.config["best_guess"] and " nan" not in text
        assert ("lasts another year" in text) == (code in ("HTI", "RUS"))
        for paper in ("A4", "Letter"):
            assert 1 <= len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) <= 2
    path = printed("report", folder / "evidence", "--country", "India").strip()
    assert path.endswith("brief-IND.html")
    shown = re.search(r"costs India ([\d.]+) US", open_page(path).inner_text("#answer"))[1]
    row = pool.summary("IND").query("discount == @RULE").iloc[-1]
    assert float(shown) == pytest.approx(row["mean"], abs=max(row.mcse, 0.01))
