"""The atlas: its cells against direct runs, and its page in a real browser."""

import io
import shutil
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bayes_fund as bf
from bayes_fund.analysis.atlas import DIMS, STATISTICS
from bayes_fund.engine.workers import Job
from bayes_fund.inputs.curves import DAMAGE_POSTERIOR
from bayes_fund.inputs.experts import expert_rules
from bayes_fund.jobs import atlas as atlas_job
from bayes_fund.report.atlas_payload import MISSING, decimal_parts
from tests.helpers import FEW, MARKUP, quiet_run, quietly
from tests.identifiers import identifiers_of, identifiers_on

slow = pytest.mark.slow
OWN = '=<b>"x" & y'  # a user's fit, whose name is both markup and a formula
REGRESSION = "kalkuhl_wenz"  # under which cold countries gain
SHARED = {"draws": FEW, "seed": 5, "bound": 5}
PAPER_RULES = ["ramsey:0.01,1", "ramsey:0.03,1", "ramsey:0.03,2"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Also the working folder, so that the user's fit has a bare name."""
    folder = tmp_path_factory.mktemp("atlas")
    (folder / OWN).mkdir()
    shutil.copy(DAMAGE_POSTERIOR, folder / OWN / "result.nc")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        yield folder


@pytest.fixture(scope="module")
def made(folder):
    options = {"damage": [OWN, REGRESSION], "weight": {OWN: 3}, "year": "2020:2040:10"}
    return quietly(bf.atlas, out=folder / "out", title=MARKUP, **options, **SHARED)


@pytest.fixture(scope="module")
def cells(made, folder):
    rows = pd.read_csv(folder / "out/atlas.csv", float_precision="round_trip")
    return rows.replace({"evidence": {f"'{OWN}": OWN}}).set_index(list(DIMS)).sort_index()


def assert_cells_equal(cells, rows, **labels):
    rows = rows.assign(**labels).set_index(list(DIMS))
    ours = cells.loc[rows.index]
    np.testing.assert_allclose(
        ours[list(STATISTICS)], rows[list(STATISTICS)], rtol=1e-6, atol=1e-12
    )
    assert (ours.unit == rows.unit).all()


@slow
def test_it_holds_every_cell_and_no_draws(made, folder):
    text = (folder / "out/atlas.csv").read_text("utf-8")
    assert text.startswith("code,gas,year,discount,evidence,mean,mcse,q05,q50,q95,unit\n")
    assert ",\"'=<b>" in text
    loaded = bf.load(folder / "out")
    rows = loaded.summary()
    pd.testing.assert_frame_equal(rows, made.summary())
    assert rows[list(DIMS)].nunique().tolist() == [199, 3, 3, 21, 3] and rows.notna().all().all()
    assert {"epa:1.5", "epa:2.0", "epa:2.5", *PAPER_RULES} < set(rows.discount)
    assert not any("draw" in group.dims for group in loaded.tree.subtree)
    assert not (folder / "out/.unfinished").exists()
    assert not identifiers_of(loaded.figure("map", gas="CH4", evidence=REGRESSION))


@slow
@pytest.mark.parametrize(
    ("damage", "gas", "year", "discount"),
    [
        (OWN, "CO2", 2040, PAPER_RULES),
        (REGRESSION, "CH4", 2020, PAPER_RULES),
        (REGRESSION, "N2O", 2030, ["epa:2.0", "constant:0.03"]),
    ],
)
def test_cells_are_those_of_direct_runs(cells, damage, gas, year, discount):
    rows = quiet_run(damage=damage, gas=gas, year=year, discount=discount, **SHARED).summary()
    assert rows.n_bounded.any() == (gas == "CO2")
    assert_cells_equal(cells, rows, gas=gas, evidence=damage)


@slow
def test_the_pool_is_that_of_evidence(cells):
    pool = quietly(bf.evidence, damage=[OWN, REGRESSION], weight={OWN: 3}, year=2030, **SHARED)
    assert_cells_equal(cells, pool.summary(), gas="CO2")


@slow
def test_the_economists_costs_are_those_of_a_run_under_their_rules(made, cells):
    means = made.tree["experts"]["mean"]
    for rule in ("ramsey:0,2", "ramsey:0.005,1", "ramsey:0.03,1"):
        ours = means.sel(rule=rule).to_series().sort_index()
        expected = cells.xs(("CO2", 2030, rule), level=DIMS[1:4])["mean"]
        np.testing.assert_allclose(ours, expected, rtol=1e-6, atol=1e-12)
    india = means.sel(code="IND", evidence="pooled").to_series()
    each = sorted(india[rule] for rule, count in expert_rules().items() for _ in range(count))
    row = made.experts("India").iloc[-1]
    assert [row.lowest, row.q50, row.highest] == [each[0], each[86], each[172]]
    assert row.at_median_answers == india["ramsey:0.005,1"]


@slow
def test_it_shows_progress_resumes_and_runs_on_dask(cells, tmp_path, monkeypatch, capsys):
    """The gases take turns here, as they do when their draws would fill the disk."""
    distributed = pytest.importorskip("distributed")
    options = SHARED | {
        "damage": REGRESSION,
        "year": 2030,
        "gas": ["ch4", "CO2"],
        "no_report": True,
    }
    calls, run = [], Job.run

    def stopping(job, batch):
        calls.append(batch.name)
        if len(calls) == 2:
            raise KeyboardInterrupt
        return run(job, batch)

    with monkeypatch.context() as patch:
        patch.setattr(atlas_job, "MOST_SHARED_BYTES", 0)
        patch.setattr(Job, "run", stopping)
        with pytest.raises(KeyboardInterrupt):
            quietly(bf.atlas, out=tmp_path, workers=1, **options)
        assert [x.name for x in tmp_path.glob(".unfinished/*.npz")] == ["summary-CO2.npz"]
        with pytest.warns(bf.BayesFundWarning):
            resumed = bf.atlas(out=tmp_path, workers=1, **options)
    shown = capsys.readouterr().err
    assert (
        "Resuming. Part 1 of 3" in shown and f"{FEW}/{FEW}" in shown and calls.count(calls[0]) == 1
    )
    with distributed.LocalCluster(processes=False, n_workers=1, dashboard_address=None) as cluster:
        remote = quietly(bf.atlas, scheduler=cluster.scheduler_address, **options)
    for result in (resumed, remote):
        assert_cells_equal(cells, result.summary().query("evidence != 'pooled'"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"best_guess": True}, "takes no --best-guess"),
        ({"gas": "CO3"}, "CO2"),
        ({"gas": []}, "at least one --gas"),
        ({"year": "2020:2120"}, "over the limit of 1,048,575"),
        ({"discount": "ramsey:3,1"}, "write 0.03"),
        ({"model": "fund39", "damage": "sectoral"}, "`atlas` needs a national model"),
    ],
)
def test_a_mistake_is_refused_before_any_work(options, message, tmp_path):
    with pytest.raises(bf.InputError, match=message):
        bf.atlas(out=tmp_path / "out", **{"damage": "bma"} | options)
    assert not (tmp_path / "out").exists()


@slow
def test_the_command_prints_a_stored_atlas(made, folder):
    from typer.testing import CliRunner

    from bayes_fund.cli.commands import app

    with pytest.warns(bf.BayesFundWarning):
        done = CliRunner().invoke(app, ["summary", "out", "--country", "Fiji", "--format", "csv"])
    assert len(pd.read_csv(io.StringIO(done.stdout)).query("code == 'FJI'")) == 3 * 3 * 21 * 3
    assert "pooled" in made._printed()[0]
    with pytest.raises(bf.InputError, match="is a group"):
        made.summary("EU27")


@given(st.floats(-1e9, 1e9).filter(lambda x: abs(x) > 1e-30), st.floats(0, 1e9))
def test_a_packed_figure_is_right_to_its_last_digit(value, error):
    whole, power = (int(x[0]) for x in decimal_parts(np.array([value]), 3, np.array([error])))
    assert abs(whole) < 1000 and abs(whole * 10.0**power - value) <= 0.500001 * 10.0**power
    assert 10.0 ** (power + 1) > error and (abs(whole) >= 100 or 10.0**power <= error * 1.000001)


def test_a_figure_that_is_not_finite_is_packed_as_missing():
    assert decimal_parts(np.array([np.nan, np.inf, 0]), 2)[1].tolist() == [MISSING, MISSING, 0]


@pytest.fixture
def page(made, folder, open_page):
    opened = open_page(folder / "out/report.html")
    opened.wait_for_selector("body[data-ready]")
    return opened


def go_to(page, address):
    page.evaluate(
        "hash => new Promise(done => { addEventListener('hashchange', done); location.hash = hash; })",
        address,
    )


def assert_shown(text, value):
    """Equal to the digits shown. Zeros at the end of a whole number may be no digits."""
    shown = Decimal(text.replace("−", "-").replace(",", ""))
    last = (shown if "." in text or not shown else shown.normalize()).as_tuple().exponent
    assert abs(float(shown) - value) <= 0.500001 * 10.0**last or not shown, (text, value)


def table_of(page, name):
    rows = page.locator(f"#{name} tbody tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(x => x.textContent).filter(Boolean))"
    )
    return {first: rest for first, *rest in rows}


@slow
def test_the_page_opens_on_its_answer_and_keeps_text_as_text(page, cells):
    assert page.inner_text("h1") == page.title() == MARKUP
    world = cells.loc["WLD", "CO2", 2030, "ramsey:0.03,1", "pooled"]
    assert_shown(page.inner_text("#answer strong").removesuffix(" US$"), world["mean"])
    for part in ("#search", "#map"):
        assert page.locator(part).bounding_box()["y"] < 500
    assert (
        len(set(page.locator("#map [data-code]").evaluate_all("x => x.map(y => y.dataset.code)")))
        == 198
    )
    page.select_option("#evidence", label=OWN)
    page.click("summary")
    assert (
        OWN in page.inner_text("#quote")
        and page.locator("main img, main b:not(#rank b)").count() == 0
    )
    assert not identifiers_on(page)
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375


@slow
@pytest.mark.parametrize(
    "at",
    [
        ("USA", "CO2", 2040, "epa:2.0", "pooled"),
        ("TUV", "N2O", 2020, "ramsey:0,1.5", REGRESSION),
        ("ISL", "CH4", 2030, "constant:0.05", REGRESSION),
    ],
)
def test_the_pages_numbers_are_the_csvs(page, made, cells, at):
    code, gas, year, rule, body = at
    go_to(page, f"place={code}&gas={gas}&year={year}&discount={rule}&evidence={body}")
    mean, median, interval = page.locator("#tiles dd").all_inner_texts()
    for text, name in zip(
        (mean, median, *interval.split(" to ")), ("mean", "q50", "q05", "q95"), strict=True
    ):
        assert_shown(text, cells.loc[at][name])
    assert float(mean.replace("−", "-").replace(",", "")) == pytest.approx(
        cells.loc[at]["mean"], rel=0.005, abs=cells.loc[at].mcse
    )
    assert_shown(table_of(page, "bodies")[OWN][1], cells.loc[code, gas, year, rule, OWN]["mean"])
    assert_shown(table_of(page, "years")["2040"][1], cells.loc[code, gas, 2040, rule, body].q50)
    corner = table_of(page, "rules")["1%"][2].split()[0]
    assert_shown(corner, cells.loc[code, gas, year, "ramsey:0.01,2", body]["mean"])
    of_experts = made.experts(code).set_index("evidence").q50[body]
    assert_shown(page.locator("#experts dd").first.inner_text(), of_experts)
    ranks = made.literature().set_index(["year", "discount", "evidence"]).share_below
    assert f"above {ranks[min(year, 2030), rule, body]:.0%}" in page.inner_text("#rank-words")
    with page.expect_download() as download:
        page.click("#download")
    rows = pd.read_csv(download.value.path(), dtype=dict.fromkeys(STATISTICS, str))
    assert rows.code.nunique() == 199 and len(rows) == 199 + 2 + 20 + 2
    rows = rows.replace({"evidence": {f"'{OWN}": OWN}}).set_index(list(DIMS))
    for name in STATISTICS:
        for text, value in zip(rows[name], cells.loc[rows.index, name], strict=True):
            assert_shown(text, value)


@slow
def test_it_works_by_keyboard_and_the_address_keeps_the_choice(page):
    def press(*keys):
        for key in keys:
            page.keyboard.press(key)

    press("Tab")
    page.keyboard.type("ivory")
    press("Enter")
    assert "Côte d'Ivoire" in page.inner_text("#answer")
    page.keyboard.type("nige")
    press("ArrowDown", "Enter")
    press("Tab", "Tab", "Tab", "ArrowDown")  # past the world and the shading, to the gas
    press("Tab", "ArrowUp", "Tab", "Tab", "Tab", "ArrowLeft", "Tab", "ArrowRight")
    assert page.url.endswith(
        "#place=NGA&gas=CH4&year=2020&discount=ramsey:0.02,1.5&evidence=pooled"
    )
    press("Tab", "Tab", "Tab", "Tab", "Enter")  # past copy and download, to the second body
    assert page.evaluate("document.activeElement.textContent") == "Kalkuhl and Wenz (2020)"
    quote = page.inner_text("#quote")
    for words in ("Nigeria", "methane", "Kalkuhl", "2% time preference", "2200", "market exchange"):
        assert words in quote
    assert "2020 US$" in quote and f"bayes-fund {bf.__version__}" in quote
    page.reload()
    page.wait_for_selector("body[data-ready]")
    assert page.inner_text("#quote") == quote
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.press("#copy", "Enter")
    page.get_by_text("Copied.").wait_for()
    assert page.evaluate("navigator.clipboard.readText()") == quote


@slow
def test_a_gain_is_told_in_words_and_stripes_and_a_bad_link_is_named(page, cells):
    means = cells.xs(("CO2", 2030, "ramsey:0.03,1", REGRESSION), level=DIMS[1:])["mean"]
    go_to(page, f"place={means.idxmin()}&evidence={REGRESSION}")
    assert means.min() < 0 and "a gain of" in page.inner_text("#answer")
    assert page.get_attribute(f"#map [data-code={means.idxmin()}]", "fill").startswith("url(#gain")
    page.click("#map circle[data-code=TUV]")
    assert "Tuvalu" in page.inner_text("#answer") and "million tonnes" in page.inner_text("#trust")
    go_to(page, "year=2031&place=<i>X</i>")
    assert "“2031” is not in this atlas" in page.inner_text("#bad-address")
    assert page.locator("main i").count() == 0
