"""A user's own carbon prices, the cuts that they cause, and liabilities."""

import zipfile

import numpy as np
import pandas as pd
import pytensor
import pytensor.tensor as pt
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bayes_fund as bf
from bayes_fund.analysis.liability import liabilities
from bayes_fund.bundled import table
from bayes_fund.dynamics.economy.abatement import along_curve
from bayes_fund.engine import draws
from bayes_fund.inputs.experiment import prepare
from bayes_fund.inputs.prices import price_level
from tests.helpers import ROOT, quiet_run, write

SMALL = {"damage": "howard_sterner", "discount": "ramsey:0.01,1,world", "draws": 16}
FLAT = pd.DataFrame({"country": ["World"], "year": [2025], "price": [80.0]})


@pytest.fixture(scope="module")
def curve():
    inputs = [pt.dvector(), *pt.dscalars(3)]
    return pytensor.function(inputs, along_curve(*inputs), mode="FAST_COMPILE")


@given(full=st.floats(10, 2000), exponent=st.floats(0.2, 2), knee=st.sampled_from([0.0, 20.0]))
def test_the_last_tonne_costs_the_tax(curve, full, exponent, knee):
    taxes = np.r_[-5, 0, np.geomspace(1e-6, 2 * full, 4000)]
    share, cost = curve(taxes, full, exponent, knee)
    area = np.cumsum(np.diff(share) * (taxes[1:] + taxes[:-1]) / 2)
    np.testing.assert_allclose(cost[1:], area, rtol=1e-3, atol=1e-6)
    assert share[0] == share[1] == 0 and share[-1] == pytest.approx(1)
    assert (np.diff(share) >= -1e-15).all()


def test_the_linear_curve_differs_only_below_its_knee(curve):
    taxes = np.array([5.0, 10, 20, 100])
    usual, linear = (curve(taxes, 400, 0.5, knee)[0] for knee in (0, 20))
    np.testing.assert_allclose(usual, np.sqrt(taxes / 400))
    np.testing.assert_allclose(linear, [usual[2] / 4, usual[2] / 2, *usual[2:]])


def test_the_curves_cut_what_their_models_cut(sources):
    runs = pd.read_csv(sources / "policy/iam_price_response.csv").set_index("model")
    cuts = runs.query("scenario == 'C80-gr5' and year == 2050")
    fits = table("abatement_curves").set_index("model")
    fitted = (cuts.price_protocol / fits.abatement_full_price) ** fits.abatement_exponent
    assert len(fitted.dropna()) == 17 and (fitted - cuts.co2_cut).std() < cuts.co2_cut.std() / 2
    assert fitted.median() == pytest.approx(cuts.co2_cut.median(), abs=0.02)


def test_a_draw_takes_a_whole_row_and_a_users_prior_stands():
    rows = table("abatement_curves").drop(columns="model")
    drawn = pd.DataFrame({n: draws.sample(prepare({"tax": FLAT}), range(256))[n] for n in rows})
    assert len(drawn.merge(rows)) == 256 and len(drawn.drop_duplicates()) == 17
    own = {"abatement_exponent": {"distribution": "uniform", "lower": 1, "upper": 2}}
    for name in ("models", "dice"):
        experiment = prepare({"tax": FLAT, "priors": own, "abatement": name})
        assert draws.sample(experiment, range(8))["abatement_exponent"].min() > 1


def taxes(folder, text, **options):
    part = prepare({"tax": write(folder / "tax.csv", text), **options}).abatement
    return part.kept["tax"].to_pandas()


def test_years_before_between_and_beyond(tmp_path):
    tax = taxes(tmp_path, "country,year,price\nChina,2030,10\nChina,2050,50\nUS,2000,7\n")
    assert tax.CHN[[2029, 2030, 2035, 2050, 2300]].tolist() == [0, 10, 20, 50, 50]
    assert tax.USA[[2018, 2019]].tolist() == [0, 7]
    assert not tax.drop(columns=["CHN", "USA"]).to_numpy().any()


def test_the_innermost_place_counts(tmp_path):
    tax = taxes(tmp_path, "region;2025;2030\nPoland;;2,5\nWorld;1;1\nEU27;9;9\n")
    assert tax.loc[2025, ["POL", "DEU", "IND"]].tolist() == [0, 9, 1] and tax.POL[2030] == 2.5


@pytest.mark.parametrize(
    "text, dollars_of, factor",
    [
        ("year,price\n2030,100", 2015, 1),
        ("iso3,Year,Carbon tax (2010 US$/tCO2)\nUSA,2030,100", 2010, 1),
        ("code,year,value,unit\nUSA,2030,100,1995 USD per tC", 1995, 12 / 44),
        ("code,year,price,unit\nUSA,2030,100,$ per tonne of carbon dioxide", 2015, 1),
        ("code,year,price,price_year\nUSA,2030,100,2024", 2024, 1),
        (
            "Model,Region,Variable,Unit,2030\nA,World,Price|Carbon,US$2010/t CO2,100\n"
            "A,World,Price|Oil,US$2010/GJ,9",
            2010,
            1,
        ),
    ],
)
def test_a_table_may_state_its_unit(tmp_path, text, dollars_of, factor):
    expected = 100 * factor * price_level(2015) / price_level(dollars_of)
    assert taxes(tmp_path, text, price_year=2015).USA[2030] == pytest.approx(expected)


def test_select_chooses_in_each_table_that_has_the_column(tmp_path):
    text = "case,country,year,price\nlow,USA,2030,1\nhigh,USA,2030,2\n"
    people = pd.DataFrame(
        {"case": "high", "country": "USA", "year": [2018, 2100], "population": [327e6, 400e6]}
    )
    assert taxes(tmp_path, text, select="case=low").USA[2030] == 1
    assert taxes(tmp_path, text, select="case=high", population=people).USA[2030] == 2
    assert taxes(tmp_path, text, select="tax:case=low", population=people).USA[2030] == 1


@pytest.mark.parametrize(
    "text, options, words",
    [
        ("country,year,price\nAtlantis,2030,1", {}, "row 2.*Atlantis"),
        ("country,year,price\n,2030,1", {}, "country is missing"),
        ("country,year,price\nUSA,soon,1", {}, "not a year"),
        ("country,year,price\nUSA,2030,-1", {}, "subsidy"),
        ("country,year,price\nUSA,2030,1\nUSA,2030,2", {}, "another price for 2030"),
        ("country,year,price (EUR/t)\nUSA,2030,1", {}, "must be in US"),
        ("country,year,low price,high price\nUSA,2030,1,2", {}, "column=low price"),
        ("country,year,tonnes\nUSA,2030,1", {}, "country, year and price"),
        ("country,2030\nEU27,1\nG7,2", {}, "belongs to EU27 and G7"),
        ("country,2030\nUSA,1", {"select": "case=low"}, "column 'case'"),
        ("country,2030\nUSA,1", {"emissions": "ssp245"}, "--emissions computed"),
        ("country,2030\nUSA,1", {"model": "fund39"}, "national model"),
        ("country,2030\nUSA,1", {"abatement": "dise"}, "Did you mean 'dice'"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, text, options, words):
    with pytest.raises(bf.InputError, match=words):
        taxes(tmp_path, text, **options)


def test_what_has_no_effect_is_said():
    assert "no effect" in prepare({"abatement": "dice"}).warnings[0]
    assert "above zero" in prepare({"tax": FLAT.assign(year=2250)}).warnings[0]
    elsewhere = pd.concat([FLAT, FLAT.assign(country="Antarctica")])
    assert "Antarctica" in prepare({"tax": elsewhere}).warnings[0]


@pytest.fixture(scope="module")
def untaxed():
    return quiet_run(emissions="computed", **SMALL)


@pytest.mark.slow
def test_a_tax_of_zero_changes_nothing(untaxed):
    result = quiet_run(tax=FLAT.assign(price=0), **SMALL)
    np.testing.assert_allclose(result.nscc, untaxed.nscc, rtol=1e-9)


@pytest.mark.slow
def test_a_taxed_run_replays_with_dices_cuts_and_costs(untaxed, tmp_path):
    path = write(tmp_path / "tax.csv", "country,year,price\nChina,2025,100\nIndia,2025,50\n")
    curve = {"abatement": "dice", "set": "abatement_price_ratio.IND=0.5"}
    quiet_run(tax=path, price_year=2019, out=tmp_path / "out", **curve, **SMALL)
    path.unlink()
    everywhere = bf.load(tmp_path / "out").trajectories(3)
    np.testing.assert_allclose(*everywhere["cut"].sel(country=["CHN", "IND"]).T)
    after = everywhere.sel(country=["CHN", "USA"])
    before = untaxed.trajectories(3).sel(country=["CHN", "USA"])
    china, years = after.sel(country="CHN"), [2025, 2050, 2150]
    backstop = 515 * np.exp([0.25, 0, -0.1])
    cut = (100 / backstop) ** (1 / 1.6)
    np.testing.assert_allclose(china["cut"].sel(year=years), cut)
    tonnes = china.fossil_co2.sel(year=years) / (1 - cut) * 44 / 12 * 1e6
    cost = china.abatement_cost.sel(year=years) * 1e9 * price_level(2019)
    np.testing.assert_allclose(cost, tonnes * backstop * cut**2.6 / 2.6)
    assert not after["cut"].sel(country="USA").any()
    poorer = (after.income / before.income).sel(year=2050)
    assert 0.99 < poorer[0] < 0.9999 and poorer[1] == pytest.approx(1)
    assert after.temperature[-1] < before.temperature[-1]


@pytest.mark.slow
def test_a_cost_beyond_a_countrys_output_fails_no_draw():
    dear = {"abatement_full_price": 1e5}
    result = quiet_run(tax=FLAT.assign(price=1e6), set=dear, **SMALL)
    assert np.isfinite(result.nscc).all()


def test_liabilities_by_hand():
    owed = liabilities(np.array([[1.0, 3.0, -1.0]]), np.array([[10.0, 0.0, 2.0]]))
    assert owed.tolist() == [[10 * 2 - 1 * 2, -3 * 12, 2 * 4 + 1 * 10]]


@pytest.mark.slow
def test_liabilities_add_to_zero_in_every_draw(few):
    emissions = few._predictive["emissions"].to_numpy()[0]
    owed = liabilities(few.nscc.to_numpy()[0], emissions)
    assert (abs(owed.sum(axis=1)) < 1e-12 * abs(owed).sum(axis=1)).all()
    assert 30e9 < emissions.sum(axis=1).mean() < 45e9


@pytest.mark.slow
def test_the_table_of_liabilities(untaxed):
    rows = untaxed.liability().set_index("code")
    emissions = untaxed._predictive["emissions"].to_numpy()[0]
    owed = liabilities(untaxed.nscc.to_numpy()[0], emissions)[..., 0, 0]
    np.testing.assert_allclose(rows["mean"][1:], owed.mean(axis=0), rtol=1e-9)
    np.testing.assert_allclose(rows.harm_done - rows.harm_suffered, rows["mean"], rtol=1e-9)
    assert rows["mean"]["WLD"] == 0 and rows["mean"]["CHN"] > 0 > rows["mean"]["CHE"]
    pair = untaxed.liability(groups="Pair=CHN,CHE").iloc[0]
    assert pair["mean"] == pytest.approx(rows["mean"][["CHN", "CHE"]].sum())
    guess = (
        quiet_run(**SMALL | {"draws": None}, best_guess=True, emissions="computed")
        .liability("CHN")
        .iloc[0]
    )
    assert guess.best_guess == pytest.approx(rows.best_guess["CHN"]) and np.isnan(guess["mean"])


@pytest.mark.slow
def test_a_run_of_the_first_release_is_replayed_for_its_emissions(tmp_path):
    with zipfile.ZipFile(ROOT / "tests/stored/format_1.zip") as archive:
        old = bf.load(archive.extract("run.nc", tmp_path))
    rows = old.liability(["World", "China"])
    assert rows.emissions.iloc[-1] / rows.emissions.iloc[0] == pytest.approx(0.3, abs=0.05)
    old = bf.load(tmp_path / "run.nc")
    old.tree[f"{old._sampled}_predictive"]["nscc"].values[:] *= 2
    with pytest.raises(bf.InputError, match="Run it again"):
        old.liability()
