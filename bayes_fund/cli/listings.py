"""The tables of `bayes-fund list`."""

import pandas as pd

from bayes_fund.bundled import table
from bayes_fund.errors import choose
from bayes_fund.inputs import scenarios, wording
from bayes_fund.inputs.damages import GROUPS, described_bodies
from bayes_fund.inputs.experiment import prepare
from bayes_fund.inputs.priors import declarations
from bayes_fund.inputs.recipes import FROZEN, built_in_models, resolve_options


def models() -> pd.DataFrame:
    """The frozen recipes, which keep their numbers in every release, come last."""
    rows = [
        (
            name,
            resolve_options({"model": name}).description,
            "frozen" if name in FROZEN else "current",
        )
        for name in built_in_models()
    ]
    listed = pd.DataFrame(rows, columns=["name", "description", "status"])
    return listed.sort_values("status", kind="stable", ignore_index=True)


def countries() -> pd.DataFrame:
    lists = [table(name).filled.fillna("") for name in ("countries", GROUPS, "study_countries")]
    filled = [" ".join(filter(None, own)) for own in zip(*lists, strict=True)]
    return table("countries")[["code", "name", "region"]].assign(filled=filled)


def parameters() -> pd.DataFrame:
    calibrated = {name for joint in prepare({}).joints for name in joint.columns}
    return pd.DataFrame(
        {
            "name": p.name,
            "fund_name": p.fund_name,
            "unit": p.unit,
            "prior": str(p.prior),
            "by": p.by,
            "calibrated": "yes" if p.name in calibrated else "",
            "group": p.group,
            "needs": p.needs,
            "meaning": p.meaning,
            "source": p.source,
        }
        for p in declarations()
    )


def damages() -> pd.DataFrame:
    rows = [
        (name, about.source, about.covers, about.leaves_out, about.checked)
        for name, about in described_bodies().items()
    ]
    return pd.DataFrame(rows, columns=["name", "description", "covers", "leaves_out", "checked"])


def scenario_names() -> pd.DataFrame:
    rows = [(name, "--scenario", text) for name, text in scenarios.SCENARIOS.items()]
    rows += [(name, "--emissions", text) for name, text in wording.EMISSIONS.items()]
    rows += [
        (x, "--emissions", f"World emissions of SSP{x[3]}-{x[4]}.{x[5]}")
        for x in scenarios.pathways()
    ]
    return pd.DataFrame(rows, columns=["name", "option", "description"])


def listing(what: str) -> pd.DataFrame:
    tables = {make.__name__: make for make in (models, countries, parameters, damages)}
    tables["scenarios"] = scenario_names
    return tables[choose("list", what, tables)]()
