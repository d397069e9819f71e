"""The command: what it prints, writes and refuses."""

import io
import json
import shlex
import sys

import h5netcdf
import pandas as pd
import pytest

import bayes_fund as bf
from bayes_fund.cli import main
from bayes_fund.engine import compiler
from bayes_fund.inputs.experiment import prepare
from tests.helpers import FEW, assert_same_draws, cli, write

pytestmark = pytest.mark.filterwarnings("ignore::bayes_fund.BayesFundWarning")


@pytest.fixture
def call(monkeypatch, capsys, tmp_path):
    """Run the command in this process; return its status, output and messages."""
    monkeypatch.chdir(tmp_path)

    def call(line):
        monkeypatch.setattr(sys, "argv", ["bayes-fund", *shlex.split(line)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return call


@pytest.mark.slow
def test_run_then_summary_and_report(few, call, tmp_path):
    done = cli("run", "--draws", FEW, cwd=tmp_path)
    assert done.returncode == 0 and "2020 US$/tCO2" in done.stdout and "World" in done.stdout
    assert "Warning: With fewer than 100 draws" in done.stderr and "Warning" not in done.stdout
    assert_same_draws(bf.load(tmp_path / "results/run"), few)
    rows = pd.read_csv(
        io.StringIO(call("summary results/run --country na --group EU27 --format csv")[1])
    )
    assert rows.code.unique().tolist() == ["NAM", "EU27"]
    rows = json.loads(
        call("summary results/run --country India --certainty-equivalent --format json")[1]
    )
    assert rows[1]["mean"] == few.summary("IND")["mean"][1] and "certainty_equivalent" in rows[1]
    assert len(call("summary results/run")[1].splitlines()) == 4 + 199 * 3
    (tmp_path / "results/run/report.html").unlink()
    assert call("report results/run")[0] == 0 and (tmp_path / "results/run/report.html").exists()
    assert "results/run-2" in call("run --best-guess --no-report")[1]


@pytest.mark.slow
def test_options_combine_and_the_stored_command_repeats_the_run(call, tmp_path):
    line = "--damage nordhaus --income-elasticity -0.36 --gas ch4 --scenario SSP3 --price-year 2015 --seed 0"
    status, out, _ = call(
        f"run --draws 8 {line} --set climatesensitivity=3 --title 'A & B' --out one --no-report"
    )
    assert status == 0 and "2015 US$/tCH4" in out and "Intervention: climate_sensitivity=3" in out
    first = bf.load(tmp_path / "one")
    assert first.config["seed"] == 0
    assert (
        call(first.tree.attrs["command"].removeprefix("bayes-fund") + " --out two --no-report")[0]
        == 0
    )
    assert_same_draws(first, bf.load(tmp_path / "two"))


@pytest.mark.parametrize(
    ("what", "expected"),
    [
        ("models", "fund39n"),
        ("countries", "Türkiye"),
        ("parameters", "gamma(shape=6.478"),
        ("damages", "weitzman2012"),
        ("scenarios", "ssp585"),
    ],
)
def test_list(call, what, expected):
    assert expected in call(f"list {what}")[1]


MISTAKES = {
    "run --model fund39m": "Did you mean 'fund39' or 'fund39n'",
    "run --model typo.toml": "Unknown key 'scenaro'",
    "run --model loop.toml": "extends itself",
    "run --model code.toml": "must be a number",
    "run --priors keys.toml": "Unknown key for a normal prior 'sigam'",
    "run --priors absent.toml": "Cannot read absent.toml",
    "run --damage nordhouse": "Did you mean 'nordhaus'",
    "run --gas CO": "Unknown gas",
    "run --scenario ssp6": "Unknown scenario",
    "run --emissions rcp85": "Unknown emissions path",
    "run --discount constant:3": "for 3%, write 0.03",
    "run --discount ramsey:3,1": "for 3%, write 0.03",
    "run --discount ramsey:0.03": "Cannot read the discounting rule",
    "run --discount ramsey:nan,1": "must lie between",
    "run --discount epa:3": "not one of EPA's rules",
    "run --discount equity:0.01,1,Narnia": "Unknown country",
    "run --year 2250": "past the horizon",
    "run --year 2080:2020:10": "FIRST:LAST:STEP",
    "run --year 2020:2080:0": "FIRST:LAST:STEP",
    "run --year soon": "--year cannot be",
    "run --precision 5": "--precision cannot be",
    "run --precision 0.01 --best-guess": "not both",
    "run --sampling halton": "--sampling cannot be",
    "run --scenario SSP2-4.5": "--scenario ssp2 --emissions SSP2-4.5",
    "run --year 2010": "before this model's first",
    "run --last-year 2400": "--last-year must lie between",
    "run --price-year 2050": "outside the deflator table",
    "run --set climate_sensitivity=-1": "outside the parameter's support",
    "run --set climate_sensitivty=3": "Did you mean 'climate_sensitivity'",
    "run --set climate_sensitivity": "NAME=VALUE",
    "run --set climate_sensitivity.IND=3": "cannot be set for one place",
    "run --set cenl=1 --set cooling_exponent=2": "set twice",
    "run --set cenl=1 --damage bma": "has no effect",
    "run --income-elasticity -0.36": "Add --damage",
    "run --model fund39 --scenario ssp2": "needs a national model",
    "run --model fund39n --climate posterior": "two-layer climate",
    "run --draws 0": "--draws cannot be 0",
    "run --draws 100000000": "200000",
    "run --draws 5 --best-guess": "not both",
    "run --workers 0": "--workers cannot be 0",
    "run --bound 10 --no-bound": "not both",
    "run " + " ".join(f"--year {year}" for year in range(2020, 2060)): "over the limit of 100",
    "run --rffsp .": "holds no pop_income",
    "run --climate .": "not a bayes-fund result",
    "run --out typo.toml": "Cannot write to the folder",
    "decompose --draws 4": "16 or more",
    "fit-damages --data tol2020": "Did you mean",
    "fit-damages --likelihood cauchy": "--likelihood cannot be",
    "calibrate --set climate_sensitivity=0": "support",
    "reproduce --draws 0": "--draws cannot be 0",
    "summary .": "not a bayes-fund result",
    "summary typo.toml": "damaged, or not a bayes-fund result",
    "summary newer": "newer format 99",
    "report nowhere": "does not exist",
    "list planets": "Unknown list",
}


@pytest.mark.parametrize("line", MISTAKES)
def test_a_mistake_is_refused_before_any_slow_work(line, call, tmp_path, monkeypatch):
    write(tmp_path / "typo.toml", 'scenaro = "ssp2"\n')
    write(tmp_path / "loop.toml", 'extends = "loop.toml"\n')
    write(tmp_path / "code.toml", "[set]\ncenl = \"open('ran', 'w')\"\n")
    write(tmp_path / "keys.toml", "[cooling_exponent]\nsigam = 1\n")
    (tmp_path / "newer").mkdir()
    with h5netcdf.File(tmp_path / "newer/result.nc", "w") as file:
        file.attrs.update(format_version=99, kind="run")
    monkeypatch.setattr(compiler, "compiled", lambda *_: pytest.fail("the model was compiled"))
    status, out, messages = call(line)
    assert (status, out) == (2, "") and MISTAKES[line] in messages
    assert not list(tmp_path.glob("results/*")) and not (tmp_path / "ran").exists()


def test_a_mistake_has_no_traceback():
    done = cli("run", "--draws", "0")
    assert (
        done.returncode == 2 and done.stderr.startswith("Error: ") and done.stderr.count("\n") == 1
    )


def test_an_unknown_keyword_in_python():
    with pytest.raises(bf.InputError, match="Did you mean 'draws'"):
        bf.run(drawz=5)


def test_a_long_chain_of_recipes_is_refused(tmp_path):
    for k in range(1100):
        write(tmp_path / f"{k}.toml", f'extends = "{k + 1}.toml"\n')
    with pytest.raises(bf.InputError, match="more than 100 recipes"):
        bf.run(model=tmp_path / "0.toml")


@pytest.mark.parametrize("name", ["SSP2-4.5", "ssp2_45", "SSP245"])
def test_an_emissions_path_goes_by_its_published_name(name):
    assert prepare({"emissions": name}).options.emissions == "ssp245"
