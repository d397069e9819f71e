"""The national studies, ozone, deaths and sharing by exposure, in the whole model."""

import re

import numpy as np
import pandas as pd
import pytest

import bayes_fund as bf
from bayes_fund.analysis import outlook
from bayes_fund.bundled import table
from bayes_fund.engine import draws
from bayes_fund.engine.simulator import Simulator
from bayes_fund.inputs import bridge, priors, sectors
from bayes_fund.inputs.experiment import prepare
from bayes_fund.inputs.recipes import resolve_options
from bayes_fund.jobs.bodies import body_experiments
from bayes_fund.jobs.common import command_line
from bayes_fund.jobs.comparison_ends import ends
from bayes_fund.jobs.decomposition_design import designs_for
from bayes_fund.report.brief import write_brief
from tests.helpers import ROOT, quiet_run

slow = pytest.mark.slow
STUDIES = {"model": "sectors2026", "draws": 32}
SECTORS = ["mortality", "labour", "agriculture", "energy", "coasts"]
COUNTRIES = table("countries").set_index("code")
LANDLOCKED = COUNTRIES.index[COUNTRIES.coast_share == 0]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("studies")


@pytest.fixture(scope="module")
def mixed(folder):
    return quiet_run(out=folder / "mixed", **STUDIES)


@pytest.fixture(scope="module")
def paths(mixed):
    return mixed.trajectories()


@pytest.fixture
def no_own_sectors(monkeypatch):
    monkeypatch.setattr(sectors, "ADDED", {})
    monkeypatch.setattr(priors, "ADDED_PARAMETERS", {})


@slow
def test_each_draw_takes_one_study_of_a_pair_for_all_countries(mixed):
    made = mixed.tree["posterior_predictive"]
    assert list(made.sector) == SECTORS and np.isfinite(made.nscc).all()
    for sector, rows in mixed.studies().groupby("sector"):
        first, second = (made.nscc_study.sel(study=x) for x in rows.study.unique())
        takes_first = mixed.tree["posterior"][f"study_of_{sector}"] < 0.5
        assert takes_first.mean() == 0.5
        np.testing.assert_allclose(
            made.nscc_sector.sel(sector=sector), first.where(takes_first, second), rtol=1e-5
        )


@slow
def test_naming_studies_gives_their_rows_of_the_mixture(mixed):
    named = quiet_run(study=["Bressler", "ciam"], no_sector_draws=True, **STUDIES)
    assert named.config["study"] == ["bressler", "ciam"]
    assert "nscc_study" not in named.tree["posterior_predictive"]
    for sector, study in {"mortality": "bressler", "coasts": "ciam"}.items():
        own = named.sector_summary().set_index("sector").loc[sector]
        for result in (mixed, named):
            beside = result.studies().set_index("study").loc[study]
            # EPA's rule follows income net of damages, which the choice of study moves a little.
            columns, within = ["best_guess", "mean"], 1e-4 if result is named else 0.03
            np.testing.assert_allclose(beside[columns][:1], own[columns][:1], rtol=within)


@slow
def test_deaths_are_the_losses_over_the_value_of_a_life(mixed, paths, folder):
    life = 158.74588 * paths.income_per_head
    np.testing.assert_allclose(
        paths.temperature_deaths * life / 1e9, paths.loss.sel(sector="mortality"), atol=1e-9
    )
    assert "equivalent" in paths.temperature_deaths.units
    dollars = paths.marginal_damage.sel(sector="mortality", emission_year=2025)
    per_tonne = (dollars / life / prepare({}).prices).sel(year=slice(2100)).sum("year")
    written = pd.read_csv(folder / "mixed/deaths.csv")
    assert list(written) == ["code", "year", "best_guess", "mean", "mcse", "q05", "q95"]
    np.testing.assert_allclose(written.best_guess[1:], 1e6 * per_tonne, rtol=1e-5, atol=1e-12)
    assert written["mean"][0] == pytest.approx(written["mean"][1:].sum())
    pd.testing.assert_frame_equal(bf.load(folder / "mixed").deaths(), written, check_dtype=False)


@slow
def test_only_evidence_that_counts_deaths_has_them(few):
    assert few.deaths("WLD")["mean"].item() > 0
    result = quiet_run(damage="burke", best_guess=True)
    assert "deaths.csv" not in result._tables()
    for asked, words in {result.deaths: "counts no deaths", result.studies: "no rival"}.items():
        with pytest.raises(bf.InputError, match=words):
            asked()


@slow
def test_the_report_has_each_study_and_says_what_carletons_deaths_are(mixed, folder):
    page = (folder / "mixed/report.html").read_text("utf-8")
    for words in ("Carleton and others", "Bressler and others", "Depsky", "equivalent deaths"):
        assert words in page
    assert "bressler" in "".join(mixed._printed())


@slow
def test_the_brief_has_the_draws_own_losses_and_says_whose_they_are(mixed, tmp_path):
    found = outlook.of_place(mixed, "TUV")
    stored = 100 * mixed.tree["posterior_predictive"].loss_share.sel(country="TUV")
    for year in (2050, 2100):
        mean = stored.sel(decade=year).mean().item()
        assert found.sectors["mean", year]["all"] == pytest.approx(mean, abs=2e-3)
    write_brief(mixed, tmp_path / "brief.html", "TUV")
    page = (tmp_path / "brief.html").read_text("utf-8")
    assert "Filled in from its region’s coasts" in page and "The study’s own figure" in page
    assert "On deaths, Bressler and others (2021) gives a loss and Carleton" in page
    assert "deaths a year in 2050" in page and "equivalent deaths" in page
    write_brief(mixed, tmp_path / "brief.html", "CHE")
    assert "It has no sea coast" in (tmp_path / "brief.html").read_text("utf-8")


@slow
def test_the_studies_leave_the_landlocked_dry_and_singapore_few_farms(mixed):
    costs = mixed.sector_summary().pivot(index="code", columns="sector", values="best_guess")
    assert not costs.coasts[LANDLOCKED].any() and (costs.coasts.drop(LANDLOCKED) > 0).all()
    assert costs.agriculture["SGP"] < 0.03 * abs(costs.loc["SGP"].sum())


@slow
def test_ozone_adds_a_line_for_methane_and_moves_no_other():
    options = {"damage": "kalkuhl_wenz", "gas": "CH4", "year": 2020, "discount": "epa:2.0"}
    plain = Simulator(prepare(options)).best_guess()
    simulator = Simulator(prepare(options | {"ozone": True}))
    both = simulator.best_guess()
    assert simulator.experiment.damages.equations.sectors == ("output", "ozone")
    np.testing.assert_allclose(both["nscc_sector"][..., 0], plain["nscc"], rtol=1e-9)
    assert (both["nscc_sector"][..., 1] > 0).all()
    # McDuffie et al. have 765 deaths per million tonnes, on their own people and methane.
    assert both["extra_deaths"].sum() == pytest.approx(210_325 / 275, rel=0.1)
    drawn = {"ozone_deaths_factor": np.array([2.0]), "ozone_chemistry_model": np.array([3.5])}
    more = simulator.results(drawn, 1)["extra_deaths"][0]
    np.testing.assert_allclose(more, 2 * 1.536 * both["extra_deaths"], rtol=1e-6)


def test_ozone_follows_the_gas_the_recipe_and_the_flags():
    def has_ozone(**options):
        return "ozone" in prepare(options).damages.equations.sectors

    assert has_ozone(model="sectors2026", gas="ch4") and not has_ozone(model="sectors2026")
    assert not has_ozone(damage="sectors2026", gas="CH4")
    for off in ({"ozone": False}, {"no_ozone": True}):
        assert not has_ozone(model="sectors2026", gas="CH4", **off)
        assert command_line("run", off).endswith("--no-ozone")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"study": "carleton"}, "Add --damage sectors2026"),
        ({"damage": "sectors2026", "study": "carlton"}, "carleton"),
        ({"damage": "sectors2026", "study": ["rode", "moore"]}, "rival studies"),
        ({"damage": "sectors2026", "study": "rode", "set": "study_of_labour=1"}, "not both"),
        ({"ozone": True, "no_ozone": True}, "not both"),
        ({"model": "fund39", "ozone": True}, "national model"),
    ],
)
def test_mistakes_are_refused(options, words):
    with pytest.raises(bf.InputError, match=words):
        prepare(options)


@slow
@pytest.mark.parametrize(
    ("damage", "sector", "groups"),
    [("give", "agriculture", "region"), ("coacch", "sea_level_rise", "coacch_region")],
)
def test_a_regions_total_falls_on_those_exposed(damage, sector, groups, tmp_path):
    def costs(model):
        experiment = prepare({"model": model, "damage": damage})
        by_sector = Simulator(experiment).best_guess()["nscc_sector"][:, 0, 0]
        return pd.DataFrame(by_sector, COUNTRIES.index, experiment.damages.equations.sectors)

    (tmp_path / "even.toml").write_text('extends = "give"\nregional_totals = "income"')
    even, shared = costs(tmp_path / "even.toml"), costs("give")
    regions = table("evidence_countries").set_index("code")[groups]
    before, after = even[sector], shared[sector]
    np.testing.assert_allclose(
        after.groupby(regions).sum(), before.groupby(regions).sum(), rtol=1e-3, atol=1e-9
    )
    if damage == "coacch":
        assert before["CHE"] > 0 and not after[LANDLOCKED].any()
        assert after["NLD"] > 5 * before["NLD"]
    else:
        assert before["SGP"] > 0.2 * even.loc["SGP"].sum()
        assert 0 < after["SGP"] < 0.03 * shared.loc["SGP"].sum()


def test_burkes_coefficients_are_drawn_with_their_persistence():
    fitted = prepare({"damage": "burke"})
    drawn = pd.DataFrame({n: x for n, x in draws.sample(fitted, range(256)).items() if x.ndim == 1})
    rows = table("persistence")
    assert len(drawn.merge(rows, on=list(rows.filter(regex="burke|persistence")))) == 256
    assert drawn.growth_persistence.mean() == pytest.approx(0.67, abs=0.01)
    assert "fitted(median=0.7," in fitted.damages.attributes["assumptions"]


@pytest.mark.parametrize(
    "own", [{"set": "growth_persistence=0.5"}, {"priors": {"burke_shock_1": {"sigma": 2}}}]
)
def test_a_users_value_brings_back_burkes_own_coefficients(own):
    experiment = prepare({"damage": "burke", **own})
    assert draws.best_guess(experiment)["burke_linear"] == 0.0127184
    assert any("own" in note for note in experiment.notes)


@pytest.mark.parametrize("model", ["posterior_v2", "give_v2", "posterior_v1", "fund39n"])
def test_the_frozen_recipes_have_none_of_this(model):
    options = resolve_options({"model": model})
    assert len(options.pool) == 7 and "sectors2026" not in options.pool
    assert (options.persistence, options.regional_totals) == ("assumed", "income")


def test_a_study_goes_to_the_one_body_that_has_it():
    pool = body_experiments("evidence", [], {"study": "rode"})
    assert [name for name, x in pool.items() if x.options.study] == ["sectors2026"]
    with pytest.raises(bf.InputError, match="Add --damage sectors2026"):
        body_experiments("evidence", ["give", "burke"], {"study": "rode"})


def test_a_comparison_takes_a_study_that_one_side_has():
    a, b, _, _ = ends("give", "sectors2026", {"study": "rode"})
    assert (a.side.options.study, b.side.options.study) == ((), ("rode",))
    with pytest.raises(bf.InputError, match="no effect"):
        ends("give", "posterior", {"study": "rode"})


def test_the_choice_of_study_is_a_group_of_its_own():
    def groups(**options):
        return designs_for({"body": prepare(STUDIES | options)}, {"body": 1.0}, 64)[0].varying

    assert "study" in groups() and "study" not in groups(study=["carleton", "rode", "ciam"])


@pytest.mark.parametrize(
    ("damage", "step"), [("burke", "persistence"), ("coacch", "regional_totals"), ("bma", None)]
)
@slow
def test_a_comparison_has_a_step_for_each_change_that_counts(damage, step):
    sides = (prepare({"model": x, "damage": damage}).options for x in ("posterior_v2", "posterior"))
    names = {x.name for x in bridge.steps(*(bridge.Side(options, {}) for options in sides))}
    assert names & {"persistence", "regional_totals", "ozone", "other"} == {step} - {None}


def register(name, key="slope", **more):
    function = eval(f"lambda now, {key}: {key} * now.warming")
    bf.register_sector(name, function, {key: {"value": 0.1}}, **more)


@pytest.mark.usefixtures("no_own_sectors")
class TestUsersNames:
    @pytest.mark.parametrize("name", ["labour", "ozone", "coasts", "study"])
    def test_a_name_that_was_free_still_works(self, name):
        register(name)
        experiment = prepare({"gas": "CH4", "set": f"{name}_slope=0.2"})
        assert experiment.damages.equations.sectors[-1] == name
        assert draws.best_guess(experiment)[f"{name}_slope"] == 0.2

    def test_only_a_run_with_both_is_refused(self):
        register("labour")
        register("ozone", "deaths_factor")
        assert prepare({}).parameters["ozone_deaths_factor"].source == "the user"
        for options in ({"damage": "sectors2026"}, {"gas": "CH4", "ozone": True}):
            with pytest.raises(bf.InputError, match="as well as yours"):
                prepare(options)
        pool = body_experiments("evidence", [], {})
        assert pool["give"].options.sectors == ("labour", "ozone")
        assert pool["sectors2026"].options.sectors == ("ozone",)
        assert any("yours was left out" in text for text in pool["sectors2026"].warnings)

    def test_a_users_sector_can_take_the_built_in_ones_place(self):
        register("labour", replaces=["labour"])
        register("ozone", replaces=["ozone"])
        experiment = prepare({"model": "sectors2026", "gas": "CH4"})
        body = experiment.damages.equations
        assert sorted(body.sectors) == sorted([*SECTORS, "ozone"]) and "rode" not in body.studies
        assert not {"rode_world_shock", "ozone_chemistry_model"} & set(experiment.parameters)

    def test_two_parameters_of_one_name_never_meet(self):
        register("rode", "world_shock")
        assert prepare({}).parameters["rode_world_shock"].source == "the user"
        with pytest.raises(bf.InputError, match="both have a parameter"):
            prepare({"damage": "sectors2026"})


@slow
def test_the_manual_shows_the_best_guess_by_each_study(mixed):
    places = ["WLD", "USA", "CHN", "IND", "NGA", "RUS"]
    rows = pd.concat([mixed.studies(), mixed.sector_summary().eval("study = sector")])
    costs = rows.pivot(index="study", columns="code", values="best_guess")[places]
    page = (ROOT / "docs/studies.md").read_text("utf-8").replace("−", "-")
    shown = re.findall(r"(?m)^\| (?:`\w+` by )?`(\w+)` \|(.*)\|$", page)
    assert len(shown) == 8
    for name, cells in shown:
        np.testing.assert_allclose([float(x) for x in cells.split("|")], costs.loc[name], rtol=0.05)
    assert f"the best guess is {mixed.summary('WLD').best_guess.item():.0f}." in page
