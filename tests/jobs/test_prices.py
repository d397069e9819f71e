"""The equilibrium prices of the whole model."""

import shlex
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from typer.testing import CliRunner

import bayes_fund as bf
from bayes_fund.cli.commands import app
from bayes_fund.dynamics.policy import consequences
from bayes_fund.engine import draws, equilibrium
from bayes_fund.engine.passes import Passes
from bayes_fund.engine.simulator import Simulator
from bayes_fund.inputs import abatement
from bayes_fund.inputs.experiment import experiment_of
from bayes_fund.inputs.games import coalitions_of
from bayes_fund.inputs.options import Options
from bayes_fund.inputs.scenarios import YEARS
from bayes_fund.storage.workspace import Workspace
from tests.helpers import MARKUP, quiet_run, quietly

CURVE = {"damage": "howard_sterner"}
SMALL = CURVE | {"draws": 16}
CLUB = ["CHN", "USA", "DEU"]
slow = pytest.mark.slow


@pytest.mark.parametrize(
    "options, words",
    [
        ({"emissions": "ssp245"}, "nothing for a carbon price to cut"),
        ({"model": "give_v2"}, "--emissions computed"),
        ({"model": "fund39"}, "national model"),
        ({"discount": ["constant:0.02", "constant:0.03"]}, "one --discount"),
        ({"discount": "equity:0.01,1"}, "equity-weighted"),
        ({"bound": 200}, "no --bound"),
        ({"year": 2030}, "no --year"),
        ({"tax": pd.DataFrame({"year": [2030], "price": [1]})}, "run --tax"),
        ({"gas": "CH4"}, "CO2 alone"),
        ({"last_year": 2050}, "2080 or later"),
        ({"coalition": ["EU27", "G7"]}, "share DEU|share FRA"),
        ({"coalition": ["A=USA", "A=CHN"]}, "named A"),
        ({"coalition": "Club=USA,Atlantis"}, "Atlantis"),
        ({"coalition": [["USA", "CHN"]]}, "one text"),
        ({"stability": True}, "needs a --coalition"),
        ({"coalition": "World", "stability": True}, "limit is 40"),
    ],
)
def test_a_mistake_is_refused_with_its_reason(options, words):
    with pytest.raises(bf.InputError, match=words):
        bf.prices(**options)


def test_ways_to_name_a_coalition():
    named = coalitions_of(["USA,CHN", "Korea, Rep.", "Club=EU27,Norway"], False)
    assert [len(codes) for codes in named.values()] == [2, 1, 28]
    assert coalitions_of({"Pair": ["India", "BRA"]}, True) == {"Pair": ("IND", "BRA")}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("prices")
    quietly(bf.prices, {MARKUP: CLUB}, stability=True, title=MARKUP, out=out, **SMALL)
    return out


@pytest.fixture(scope="module")
def found(folder):
    return bf.load(folder)


def by_year(result, game, column):
    rows = result.prices().query("game == @game")
    return rows.pivot(index="code", columns="year", values=column)


@slow
def test_each_coalition_charges_its_members_costs(found):
    for game, members in {"nash": [], "coalition": CLUB, "cooperation": None}.items():
        price, cost = (by_year(found, game, x).drop("WLD") for x in ("price", "cost"))
        members = cost.index if members is None else members
        cost.loc[members] = cost.loc[members].sum().to_numpy()
        assert ((price - cost).abs().max() < 1e-3 * price.max()).all()
    checks = found.convergence()
    assert checks.gap.between(0, 1e-3, "neither").all() and (checks.high_start_gap < 0.005).all()
    assert not any("high tax" in text for text in found.warnings)


@slow
def test_wider_coalitions_charge_more_and_warm_less(found):
    world = found.summary().query("code == 'WLD'")
    assert list(world.game) == ["none", "nash", "coalition", "cooperation"]
    warming = found.warming().query("year == 2100")
    for rising in (world.price, world.cut, world.gain, -warming["mean"]):
        assert (np.diff(rising) > 0).all()
    assert ((warming.q05 < warming["mean"]) & (warming["mean"] < warming.q95)).all()


@slow
def test_outcomes_add_up(found):
    rows = found.outcomes().set_index(["game", "code"])
    burden = rows.damage + rows.abatement_cost
    together = rows.loc["cooperation"]
    np.testing.assert_allclose(together.gain, burden["nash"] - burden["cooperation"], rtol=1e-6)
    assert together.gain.drop("WLD").sum() == pytest.approx(together.gain["WLD"])
    assert not rows.abatement_cost["none"].any() and not rows.gain["nash"].any()
    owed = found.tree["outcomes"]["liability"]
    assert (abs(owed.sum("country")) < 1e-12 * abs(owed).sum("country")).all()


@slow
def test_run_gives_the_same_costs_under_the_stored_taxes(found, folder):
    options = SMALL | {"discount": found.config["discount"], "year": [2025, 2100], "bound": None}
    taxed = {"tax": folder / "taxes.csv", "select": "game=coalition"}
    for game, more in {"coalition": taxed, "none": {"emissions": "computed"}}.items():
        result = quiet_run(**options, **more)
        means = result.summary().pivot(index="code", columns="year", values="mean")
        np.testing.assert_allclose(means, by_year(found, game, "cost")[[2025, 2100]], rtol=1e-8)
    owed = result.liability().query("year == 2025 and code != 'WLD'")
    np.testing.assert_allclose(found.liability()["mean"], owed["mean"], rtol=1e-6)


@slow
def test_present_values_are_the_replayed_paths_discounted():
    result = quietly(bf.prices, best_guess=True, **CURVE)
    options = CURVE | {"best_guess": True, "discount": result.config["discount"]}
    paths = quiet_run(tax=result.taxes("cooperation"), **options).trajectories()
    factors = quiet_run(**options).trajectories().discount_factor.squeeze(drop=True)
    india = result.outcomes("IND").iloc[-1]
    for name, yearly in {
        "damage": paths.loss.sum("sector"),
        "abatement_cost": paths.abatement_cost,
    }.items():
        billions_of_1995 = (factors * yearly).sel(country="IND").sum().item()
        assert india[name] == pytest.approx(billions_of_1995 * 1.574234e9, rel=1e-6)


@slow
@pytest.mark.parametrize("coalition, same", [("India", "nash"), ("World", "cooperation")])
def test_a_coalition_of_one_is_nash_and_of_all_cooperation(coalition, same):
    result = quietly(bf.prices, coalition, best_guess=True, **CURVE)
    for table in (result.prices(), result.outcomes(), result.warming()):
        a, b = (
            table[table.game == x].iloc[:, 1:].reset_index(drop=True) for x in ("coalition", same)
        )
        pd.testing.assert_frame_equal(a, b, check_exact=True)


@slow
def test_leaving_is_the_game_without_that_member(found):
    rest = quietly(bf.prices, "CHN,USA", **SMALL)
    inside, outside = (
        x.summary().set_index(["game", "code"]).loc["coalition", "DEU"] for x in (found, rest)
    )
    germany = found.stability().set_index("code").loc["DEU"]
    assert germany.gain_from_leaving == pytest.approx(outside.gain - inside.gain, rel=0.01)
    assert germany.price_alone == pytest.approx(outside.price, rel=0.01) and germany.leaves
    with pytest.raises(bf.InputError, match="--stability"):
        rest.stability()


def with_burden(**given):
    """Prices, and each country's mean damage and abatement cost under any other taxes."""
    result = quietly(bf.prices, **given)
    options = Options(**result.config | {"year": 2025})
    experiment = experiment_of(options, {"tax": np.zeros((len(YEARS), 198))})
    count = 1 if options.best_guess else options.draws
    drawn = {} if options.best_guess else draws.sample(experiment, range(count))

    def burden(tax):
        taxed = replace(experiment, abatement=abatement.taxed(options, tax))
        values = Simulator(taxed, consequences, width=count).results(drawn, count)
        return (values["damage"] + values["abatement_cost"]).mean(axis=0)

    return result, burden


@pytest.fixture(scope="module")
def guessed():
    """A taxed tonne is a true one here. The climate otherwise corrects the inventories by 0.8%."""
    return with_burden(best_guess=True, set={"fossil_scale": 1})


@pytest.fixture(scope="module")
def weighted():
    """Without the three effects that no price counts: see "Mean or weighted" in docs/prices.md."""
    simple = {"fossil_carbon_limit": 1e6, "capital_share": 0}
    return with_burden(weighted=True, abatement="dice", set=simple, **SMALL)


@slow
def test_a_direct_optimiser_finds_the_cooperative_path(guessed):
    result, burden = guessed
    at, horizon = result.config["year"], result.config["last_year"]
    price = result.taxes("cooperation")[list(map(str, at))].iloc[0].to_numpy(float)

    def total(factors):
        path = equilibrium.price_paths((price * factors)[:, None], at, horizon, YEARS)
        return burden(path.repeat(198, axis=1)).sum() / 1e12

    start, steps = np.full(len(at), 0.85), 0.05 * np.eye(len(at))
    middle = total(start)
    bend = np.array([total(start + x) + total(start - x) - 2 * middle for x in steps]) / 0.05**2
    settings = {"hess_inv0": np.diag(1 / bend), "eps": 1e-5, "xrtol": 1e-3}
    best = minimize(total, start, method="BFGS", options=settings)
    np.testing.assert_allclose(best.x[np.array(at) <= 2100], 1, atol=0.01)


@slow
@pytest.mark.parametrize("code", ["CHN", "USA", "IND"])
@pytest.mark.parametrize("case", ["guessed", "weighted"])
def test_no_large_country_gains_by_moving_its_nash_price(request, case, code):
    result, burden = request.getfixturevalue(case)
    tax = result.tree["outcomes"]["tax"].sel(game="nash").reindex(time=YEARS, fill_value=0.0)
    own = (tax["country"] == code).to_numpy()
    lower, nash, higher = (burden(tax.to_numpy() * (1 + x * own))[own] for x in (-0.1, 0, 0.1))
    assert nash < min(lower, higher)


@slow
def test_weighted_prices_are_the_weighted_costs(weighted, found):
    rows = weighted[0].prices().query("code == 'WLD'")
    np.testing.assert_allclose(rows.price, rows.weighted_price, rtol=2e-3)
    options = SMALL | {"discount": found.config["discount"], "year": [2025, 2100], "bound": None}
    taxed = quiet_run(tax=found.taxes("nash"), **options)
    stakes = []
    for k in range(SMALL["draws"]):
        paths = taxed.trajectories(k).sel(year=2100, emission_year=2025, country="CHN")
        assert paths.cut < 1  # so that the untaxed emissions follow from the rest
        stakes.append((paths.discount_factor * paths.fossil_co2 / (1 - paths.cut)).item())
    by_hand = np.average(taxed.nscc.sel(chain=0, year=2100, country="CHN")[:, 0], weights=stakes)
    row = found.prices().query("code == 'CHN' and game == 'nash' and year == 2100")
    assert row.weighted_price.item() == pytest.approx(by_hand, rel=1e-6)
    assert row.weighted_price.item() != pytest.approx(row.price.item(), rel=0.01)


def with_costs(monkeypatch, costs):
    monkeypatch.setattr(Passes, "mean_costs", lambda _, charges, *__: costs(charges) / 198)
    monkeypatch.setattr(Passes, "errors", lambda *_: 0.0)


@slow
def test_a_second_equilibrium_is_a_warning(monkeypatch):
    with_costs(monkeypatch, lambda charges: np.where(charges > 100, 500.0, 20.0))
    with pytest.warns(bf.BayesFundWarning, match="Cooperation: from a high tax .* 96.0% away"):
        result = bf.prices(best_guess=True, quiet=True, **CURVE)
    assert result.summary().price.iloc[-1] == pytest.approx(20)


def test_failing_to_converge_is_an_error(monkeypatch, tmp_path):
    with_costs(monkeypatch, lambda charges: np.where(charges < 0.1, 50.0, 5.0))
    with pytest.raises(bf.RunError, match=r"No equilibrium was found \(Nash\)"):
        bf.prices(out=tmp_path / "out", quiet=True)
    assert not (tmp_path / "out/result.nc").exists()


@slow
def test_a_stopped_search_resumes_on_a_cluster(found, monkeypatch, tmp_path, capsys):
    from distributed import LocalCluster

    calls, simulate = [], Simulator.results

    def counted(*arguments):
        calls.append(None)
        if len(calls) == 9:
            raise KeyboardInterrupt
        return simulate(*arguments)

    monkeypatch.setattr(Simulator, "results", counted)
    options = SMALL | {"out": tmp_path, "no_report": True}
    with pytest.raises(KeyboardInterrupt):
        quietly(bf.prices, workers=1, **options)
    kept = {path.name for path in tmp_path.glob(".unfinished/*.npz")}
    written, put = [], Workspace.put
    monkeypatch.setattr(Workspace, "put", lambda *x: (written.append(f"{x[1]}.npz"), put(*x)))
    cluster = LocalCluster(
        n_workers=1, processes=False, protocol="tcp://", host="127.0.0.1", dashboard_address=None
    )
    with cluster, pytest.warns(bf.BayesFundWarning):
        again = bf.prices(scheduler=cluster.scheduler_address, **options)
    assert len(kept) >= 6 and not kept & set(written)
    said = capsys.readouterr().err
    assert "Resuming" in said and "Cooperation, pass 2" in said
    expected = found.prices().query("game != 'coalition'").reset_index(drop=True)
    pd.testing.assert_frame_equal(again.prices(), expected, check_exact=True)


@slow
def test_the_command_and_the_way_in_for_give(tmp_path):
    line = "prices --model give --emissions computed --best-guess --coalition EU27"
    done = CliRunner().invoke(app, [*line.split(), "--no-report", "--out", str(tmp_path)])
    assert done.exit_code == 0 and "remaining gap" in done.stdout, done.output
    result = bf.load(tmp_path)
    assert result.config["discount"] == ["epa:2.0"] and result.config["year"][-1] == 2280
    assert set(line.split()) <= set(shlex.split(result.tree.attrs["command"]))
    columns = {
        "prices": "game,code,year,price,cost,cut",
        "outcomes": "game,code,abatement_cost,damage,gain",
        "warming": "game,year,mean,q05,q95",
    }
    for name, listed in columns.items():
        assert set(listed.split(",")) <= set(pd.read_csv(tmp_path / f"{name}.csv"))
    printed = CliRunner().invoke(app, ["summary", str(tmp_path), "--country", "India"]).stdout
    assert printed.count("India") == 4


@slow
def test_each_countrys_own_discounting_is_a_convention():
    with pytest.warns(bf.BayesFundWarning, match="a convention"):
        result = bf.prices(best_guess=True, quiet=True, discount="ramsey:0.03,1", **CURVE)
    assert result.outcomes("World").gain.iloc[-1] > 0


@slow
@pytest.mark.parametrize("width", [1280, 375])
def test_the_page(found, folder, open_page, width):
    page = open_page(folder / "report.html", width)
    assert page.title() == MARKUP and MARKUP in page.inner_text("#coalitions")
    assert page.locator("figure img").count() == 5
    assert page.locator("#cooperation-countries tbody tr").count() == 198
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    shown = float(page.locator("#answer strong").last.inner_text().split()[0])
    price = found.prices().query("game == 'cooperation'").iloc[0]
    assert abs(shown - price.price) <= price.price_mcse / 2
    assert "linear at low prices" in page.inner_text("#low-prices")
    assert "of 3 members" in page.inner_text("#stability")
