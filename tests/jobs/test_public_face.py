"""What a newcomer meets: signatures, docstrings, type checks, --help and a notebook."""

import doctest
import inspect
import re
import subprocess
import sys
import zipfile

import nbclient
import nbformat
import pytest
from typer.testing import CliRunner

import bayes_fund as bf
from bayes_fund.cli.commands import app
from bayes_fund.engine.execution import Execution
from bayes_fund.inputs import priors, registry, sectors
from bayes_fund.inputs.options import Options
from bayes_fund.inputs.recipes import NEGATIONS, RECIPE_ONLY
from bayes_fund.jobs.catalogue import COMMANDS
from scripts import write_options
from tests.helpers import FEW, ROOT

FUNCTIONS = [name for name in bf.__all__ if inspect.isfunction(getattr(bf, name))]
# These take minutes. Their examples run up to the slow work, then go on with a stored result.
STAND_INS = {
    "prices": "prices",
    "calibrate": "calibration",
    "fit_damages": "damage_fit",
    "fit_growth": "growth_fit",
    "reproduce": "reproduction",
}


def keywords(name):
    return inspect.signature(getattr(bf, name)).parameters


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_keyword_is_named_typed_and_described(name):
    text = inspect.getdoc(getattr(bf, name))
    for keyword in keywords(name).values():
        assert keyword.kind is not keyword.VAR_KEYWORD and keyword.annotation is not keyword.empty
        assert re.search(rf"(?m)^{keyword.name}\n    \S", text), keyword.name
    assert "Examples\n" in text and not re.search(r" --[a-z]", text)


def test_run_lists_exactly_the_options_that_it_takes():
    taken = {*Options.model_fields, *Execution.model_fields, *NEGATIONS} - set(RECIPE_ONLY)
    assert set(keywords("run")) == taken


@pytest.mark.parametrize(
    ("name", "refused"),
    [
        ("prices", "year gas tax bound precision"),
        ("appraise", "year gas precision no_sector_draws"),
        ("compare", "model precision"),
        ("atlas", "best_guess"),
        ("decompose", "best_guess precision"),
        ("build_model", "draws out rffsp"),
    ],
)
def test_a_function_does_not_list_what_it_would_refuse(name, refused):
    assert not set(refused.split()) & set(keywords(name))


@pytest.mark.parametrize("name", ["", *COMMANDS, "summary", "report", "list"])
def test_help_groups_the_options_and_shows_no_python_type(name):
    text = CliRunner().invoke(app, [*name.split(), "--help"]).stdout
    assert "Usage" in text and not re.search(r"<\w+>|\b(bool|str|int|float|None)\b", text)
    if name in COMMANDS:
        assert "─ Draws ─" in text and "─ Output ─" in text
        flags = {x.name for x in COMMANDS[name].keywords} | set(COMMANDS[name].arguments)
        assert flags == set(keywords(name.replace("-", "_")))


def test_the_page_of_options_is_todays():
    assert write_options.PAGE.read_text("utf-8") == write_options.page(), (
        "Run: python -m scripts.write_options"
    )


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::bayes_fund.BayesFundWarning")
@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_docstrings_example_runs(name, tmp_path, monkeypatch):
    function = getattr(bf, name)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sectors, "ADDED", {})
    monkeypatch.setattr(priors, "ADDED_PARAMETERS", {})
    monkeypatch.setitem(registry.ADDED, "power", None)  # so that the example's form goes afterwards
    del registry.ADDED["power"]
    if name in STAND_INS:
        with zipfile.ZipFile(ROOT / "tests/stored/format_2.zip") as archive:
            stored = bf.load(archive.extract(f"{STAND_INS[name]}.nc"))
        monkeypatch.setattr(f"{function.__module__}.stored", lambda *_: stored)
    text = re.sub(r"draws=\d+", f"draws={FEW}", function.__doc__)
    example, said = doctest.DocTestParser().get_doctest(text, {}, name, None, 0), []
    outcome = doctest.DocTestRunner().run(example, out=said.append)
    assert outcome.attempted > 1 and not outcome.failed, "".join(said)


@pytest.mark.slow
def test_mypy_rejects_a_wrong_keyword_and_accepts_the_examples(tmp_path):
    arguments = {"compare": "'a', 'b', ", "appraise": "'f', ", "load": "'f', "}
    arguments |= dict.fromkeys(("register_sector", "register_damage_form"), "'x', abs, ")
    wrong = [f"bf.{name}({arguments.get(name, '')}drawz=1)" for name in FUNCTIONS]
    wrong += ["bf.prices(tax='t.csv')", "bf.appraise('f', gas='CH4')", "bf.run(draws='many')"]
    right = [
        "bf.run(year=[2025, '2030:2050:10'], bound=None, set={'a': 1}, tipping='amazon')",
        "bf.evidence(damage=['burke'], weight={'burke': 1}, draws=8, out='x')",
        "bf.atlas(gas=['CO2', 'CH4'])",
        "bf.prices(['EU27'], stability=True, damage='burke')",
        "bf.fit_damages(pooling='study', chains=2)",
    ]
    (tmp_path / "mine.py").write_text("\n".join(["import bayes_fund as bf", *wrong, *right]))
    # Other libraries are not looked up, which would take a minute.
    options = ["--no-site-packages", "--follow-imports=silent", "--cache-dir", tmp_path]
    done = subprocess.run(
        [sys.executable, "-m", "mypy", *options, tmp_path / "mine.py"],
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    lines = {int(x) for x in re.findall(r"mine\.py:(\d+): error", done.stdout)}
    assert lines == set(range(2, 2 + len(wrong))), done.stdout + done.stderr


@pytest.mark.slow
def test_a_fresh_notebook_shows_progress_a_table_and_a_picture(tmp_path):
    cells = [
        "import bayes_fund as bf\nresult = bf.run(damage='howard_sterner', draws=128, title='<i>')",
        "result",
        "result.figure('distribution')",
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(x) for x in cells])
    resources = {"metadata": {"path": tmp_path}}
    nbclient.NotebookClient(notebook, timeout=600, resources=resources).execute()
    running, (table,), (picture,) = (cell.outputs for cell in notebook.cells)
    (bar,) = (x.data["text/html"] for x in running if "data" in x)
    assert '<progress value="128" max="128">' in bar
    said = "".join(x.get("text", "") for x in running)
    assert set(re.findall(r"\w*Warning", said)) <= {"BayesFundWarning"} and "common.py" not in said
    page = table.data["text/html"]
    assert page.count("<td>World</td>") == 3 and "2020 US$/tCO2" in page and "<i>" not in page
    assert "image/png" in picture.data
