"""What `evidence`, `compare` and `appraise` print."""

import math

import pandas as pd

from bayes_fund.analysis import worlds
from bayes_fund.analysis.appraisal import AppraisalTables
from bayes_fund.analysis.base import SimulatedTables
from bayes_fund.analysis.comparison import ORDER, ComparisonTables
from bayes_fund.analysis.evidence import JUDGEMENT, POOLED, EvidenceTables
from bayes_fund.analysis.formats import describe_run, with_supported_digits
from bayes_fund.analysis.joint_tables import SeveralRuns
from bayes_fund.analysis.liability import about_rules
from bayes_fund.inputs.options import Options
from bayes_fund.readers.places import WORLD
from bayes_fund.report.text import aligned

MONEY = ("best_guess", "mean", "mcse", "q05", "q50", "q95")
SCALES = {1e12: "trillion ", 1e9: "billion ", 1e6: "million "}


def scale_for(amount: float) -> tuple[float, str]:
    """What to divide dollars by, and its word with a space after it."""
    return next(((x, word) for x, word in SCALES.items() if abs(amount) >= x), (1.0, ""))


def scaled(rows: pd.DataFrame, by: float) -> pd.DataFrame:
    return rows.assign(**{name: rows[name] / by for name in MONEY if name in rows})


def _figures(result: SeveralRuns, rows: pd.DataFrame, *labels: str) -> str:
    shown = [*labels, *(MONEY if result._sampled else MONEY[:1])]
    if rows.n_failed.any():
        shown.append("n_failed")
    return aligned(with_supported_digits(rows)[shown])


def remarks(result: SimulatedTables) -> str:
    """Lines on what was assumed or fixed."""
    fixed = ", ".join(f"{name}={value:g}" for name, value in result._interventions.items())
    lines = {"Assumed": result.tree.attrs.get("assumptions"), "Intervention": fixed}
    return "".join(f"{name}: {words}\n" for name, words in lines.items() if words)


def evidence_setting(result: EvidenceTables) -> str:
    return describe_run(result.config | {"damage": "each body's"})


def _by_body(result: EvidenceTables, title: str, rows: pd.DataFrame) -> str:
    table = _figures(result, rows, "name", "year", "discount", "evidence", "weight")
    pool = f"'{POOLED}' mixes the bodies by their weights. {JUDGEMENT}"
    return f"{title}\n{remarks(result)}{pool}\n\n{table}"


def evidence(result: EvidenceTables, rows: pd.DataFrame) -> str:
    title = f"Social cost in {result.unit}: {evidence_setting(result)}"
    return _by_body(result, f"{title}\n{result._world}", rows)


def liabilities(result: EvidenceTables, rows: pd.DataFrame) -> str:
    title = f"Net liability for one year's {result.config['gas']}, in billion {rows.unit.iloc[0]}."
    title += f" A positive figure owes.\n{about_rules(rows.discount.unique())}\n{result._world}"
    return _by_body(result, title, scaled(rows, 1e9))


def differences(rows: pd.DataFrame) -> pd.DataFrame:
    """Each figure to the digits that its own error supports."""
    shown = with_supported_digits(rows, ["difference"])
    for side in ("a", "b"):
        shown[side] = with_supported_digits(rows, [side], f"{side}_mcse")[side]
    return shown.assign(
        independent_mcse=with_supported_digits(rows, [], "independent_mcse").independent_mcse
    )


def comparison(result: ComparisonTables, rows: pd.DataFrame) -> str:
    a, b = result._names
    shown = ["name", "year", "discount", "a", "b", "difference"]
    if result._sampled:
        shown += ["mcse", "independent_mcse"]
    what = "Mean social cost" if result._sampled else "Best guess of the social cost"
    title = f"{what} in {result.unit}: a is {a}, and b is {b}"
    for side, stage in (("a", result._stages[0]), ("b", result._stages[-1])):
        config = Options(**stage["config"]).model_dump()
        title += f"\n{side}: {worlds.in_words(config, stage.get(worlds.MEDIAN_WARMING, math.nan))}"
    return f"{title}\n{remarks(result)}\n{aligned(differences(rows)[shown])}"


def bridge(result: ComparisonTables, rows: pd.DataFrame) -> str:
    """The steps of the leading year and rule."""
    if rows.empty:
        return "Nothing that decides the numbers differs between a and b.\n"
    case = result._headline
    rows = with_supported_digits(rows.merge(pd.DataFrame([case])), ["change"])
    shown = ["name", "step", "change"]
    if result._sampled:
        shown.append("mcse")
    table = aligned(rows[shown])
    changes = "".join(f"{x['step']} moves {x['changes']}\n" for x in result._stages[1:])
    return f"From a to b ({case['year']}, {case['discount']}). {ORDER}\n\n{table}\n{changes}"


def appraisal_scale(result: AppraisalTables) -> tuple[float, str]:
    return scale_for(result.summary(WORLD)[result._central].abs().min())


def appraisal(result: AppraisalTables, rows: pd.DataFrame) -> str:
    by, word = appraisal_scale(result)
    title = f"Present value in {result.base_year} of the harm done, in {word}{result.unit}"
    title += f": {describe_run(result.config)}\n{result._world}\n"
    title += f"{remarks(result)}A negative figure is harm avoided."
    return f"{title}\n\n{_figures(result, scaled(rows, by), 'name', 'discount')}"
