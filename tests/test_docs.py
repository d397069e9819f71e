"""The manual: its links lead somewhere, its commands exist, and its examples and figures are today's."""

import re
import shlex

import pandas as pd
import pytest
import typer

import bayes_fund as bf
from bayes_fund.cli.commands import app
from bayes_fund.inputs import priors, sectors
from bayes_fund.inputs.experiment import prepare
from scripts import epa_gap
from tests.helpers import ROOT, cli, quiet_run, quietly

MANUAL = sorted(ROOT.glob("docs/*.md"))
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", ROOT / "data/README.md", *MANUAL]
README = PAGES[0].read_text("utf-8")
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text("utf-8"))


def commands(page):
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    return [
        shlex.split(line, comments=True)[1:] for line in lines if line.startswith("bayes-fund ")
    ]


@each_page
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
            assert anchor in [
                re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings
            ], target


def manual(name):
    return (ROOT / f"docs/{name}.md").read_text("utf-8")


def numbers(cells):
    return [float(x.replace("−", "-").replace(",", "")) for x in cells.split("|")]


def test_the_manuals_first_page_leads_to_every_other():
    assert [x.name for x in MANUAL if f"]({x.name})" not in manual("index")] == ["index.md"]


@each_page
def test_every_command_has_the_options_that_are_shown(page):
    known = typer.main.get_command(app).commands
    for name, *arguments in commands(page):
        known[name].make_context(name, arguments)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::bayes_fund.BayesFundWarning")
@pytest.mark.parametrize("name", ["docs/running.md", "docs/your-own-inputs.md"])
def test_the_python_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sectors, "ADDED", {})
    monkeypatch.setattr(priors, "ADDED_PARAMETERS", {})
    examples = blocks(ROOT / name, "python")
    assert examples
    exec(re.sub(r"draws=\d+", "draws=32", "\n".join(examples)), {})


@pytest.mark.slow
def test_the_commands_of_the_manuals_first_page_run(tmp_path):
    for name, *arguments in commands(ROOT / "docs/running.md"):
        done = cli(name, *arguments, *["--draws", 16] * (name == "run"), cwd=tmp_path)
        assert done.returncode == 0 and done.stdout, done.stderr


def test_the_example_recipe_and_priors_are_read(tmp_path):
    own_priors, recipe = blocks(ROOT / "docs/your-own-inputs.md", "toml")
    (tmp_path / "priors.toml").write_text(own_priors)
    (tmp_path / "baseline.toml").write_text(recipe.replace("people.xlsx", "people.csv"))
    (tmp_path / "people.csv").write_text("country,year,population\nIndia,2050,1700000000\n")
    assert (
        prepare({"priors": tmp_path / "priors.toml"}).parameters["value_of_life"].prior.kind
        == "lognormal"
    )
    assert prepare({"model": tmp_path / "baseline.toml"}).options.year == (2030, 2050)


@pytest.fixture(scope="module")
def tutorial(tmp_path_factory):
    """The folder in which the tutorial's commands ran, and all that they printed."""
    folder, printed = tmp_path_factory.mktemp("tutorial"), ""
    for arguments in commands(ROOT / "docs/tutorial.md"):
        done = cli(*arguments, cwd=folder)
        assert done.returncode == 0, done.stderr
        printed += done.stdout
    return folder, printed


@pytest.mark.slow
def test_the_tutorial_and_the_readme_show_what_is_printed(tutorial):
    folder, printed = tutorial
    shown = blocks(ROOT / "docs/tutorial.md", "text") + blocks(ROOT / "README.md", "text")
    assert len(shown) == 3 and all(block in printed for block in shown)
    assert "costs Ghana <strong>2.18" in (folder / "ghana/brief-GHA.html").read_text("utf-8")


@pytest.mark.slow
def test_the_manual_shows_the_means_under_each_body_of_evidence(tutorial):
    rows = re.findall(r"(?m)^\| `(\w+)` \|([−\d. |]+)\|$", manual("evidence"))
    places = ["WLD", "USA", "CHN", "IND", "NGA", "RUS"]
    summary = bf.load(tutorial[0] / "bodies").summary(places).query("discount == 'ramsey:0.03,1'")
    means = summary.set_index(["evidence", "code"])["mean"]
    assert len(rows) == 8
    for body, cells in rows:
        assert numbers(cells) == [float(f"{x:.2g}") for x in means[body][places]], body
    world = means[:, "WLD"]
    assert f"finds {world.min():.0f} to {world.max():.0f} US$" in README


@pytest.mark.slow
def test_the_readme_shows_the_worlds_cost_under_each_recipe(tutorial):
    runs = {"sectors2026": bf.load(tutorial[0] / "ghana"), "give": quiet_run(model="give")}
    for name, result in runs.items():
        shown = re.search(rf"(?m)`run --model {name}` .* (\d+) \|$", README)[1]
        assert shown == f"{result.summary('WLD')['mean'].item():.0f}"


@pytest.mark.slow
def test_the_readme_shows_the_size_of_each_change_since_0_2_0():
    steps = quietly(bf.compare, "posterior_v2", "posterior").steps("WLD")
    shown = dict(re.findall(r"(?m)^\| `(\w+)` \|[^|]+\|([−\d. |]+)\|$", README))
    assert list(shown) == list(steps.step.unique())
    for step, cells in shown.items():
        assert numbers(cells) == steps[steps.step == step].change.round(1).tolist(), step


@pytest.mark.slow
def test_the_manual_traces_the_gap_to_epas_costs_of_co2(sources):
    traced = epa_gap.trace(sources, 1000, ("CO2",)).loc["CO2"]
    for row in traced.round().astype(int).itertuples(index=False):
        assert f"| {' | '.join(map(str, row))} |" in manual("evidence")
    gaps = (traced / traced.loc["EPA"] - 1).abs()
    assert gaps.loc["give", :2060].max() < 0.2
    # In 2080 the gap is just over 20%, and EPA's own incomes close most of it.
    assert gaps.loc["and RFF's spread", 2080] < gaps.loc["give", 2080] / 2
    assert gaps.loc["and RFF's spread"].max() < 0.2


@pytest.mark.slow
def test_the_manual_sets_our_gases_warming_beside_gives(sources):
    tonnes = pd.Series({"CO2": 1e9 * 44 / 12, "CH4": 1e6, "N2O": 1e6 * 44 / 28})  # GIVE's pulses
    trials = pd.read_csv(sources / "evidence/check_give_trials.csv").query("2020 <= year <= 2120")
    theirs = trials.groupby(["trial", "gas"]).pulse_response_c.sum().unstack() / tonnes
    runs = {gas: quiet_run(model="give", year=2020, gas=gas, best_guess=True) for gas in theirs}
    ours = {
        gas: run.trajectories().marginal_warming.sel(year=slice(2120)).sum().item()
        for gas, run in runs.items()
    }
    for gas in ("CH4", "N2O"):
        ratios = theirs[gas] / theirs.CO2
        row = (
            f"| {gas} | {ours[gas] / ours['CO2']:.0f} | {ratios.min():.0f} to {ratios.max():.0f} |"
        )
        assert row in manual("evidence")
