"""The part of a brief that says what a country stands to lose, and whose figures those are."""

from typing import Any

import pandas as pd

from bayes_fund.analysis import outlook
from bayes_fund.analysis.evidence import EvidenceTables
from bayes_fund.analysis.outlook import ALL, Outlook
from bayes_fund.analysis.run import RunTables
from bayes_fund.bundled import table
from bayes_fund.dynamics.damages.studies.body import RIVALS
from bayes_fund.errors import InputError
from bayes_fund.inputs import wording
from bayes_fund.inputs.studies import BODY
from bayes_fund.readers.words import shortened
from bayes_fund.report import prose

MOST_SECTORS = 5
REGIONAL = "Its region’s figure"
OWN_CLIMATE = "A worldwide formula, on its own temperature"
# Where the figures of a body that has no national studies come from.
ORIGINS = {
    "sectoral": "Its region’s figure, scaled by its income and exposure",
    "give": REGIONAL,
    "coacch": REGIONAL,
    "kalkuhl_wenz": OWN_CLIMATE,
    "burke": OWN_CLIMATE,
}
WORLD_CURVE = "A curve for the whole world"
# By the words of the columns `filled` in `data/`.
INPUTS = {
    "ch4": "methane emissions",
    "co2": "CO2 emissions",
    "n2o": "nitrous oxide emissions",
    "cyclones": "exposure to cyclones",
    "farm_share": "the size of its farming",
    "income": "income",
    "old_share": "ageing",
    "ppp_factor": "purchasing power",
    "rff_population": "projected population",
    "ssp_population": "projected population",
    "ssp_income": "projected income",
    "savings_rate": "saving",
    "temperature": "temperature",
    "urban_share": "urban population",
    "coacch_region": "its region in the studies",
    "energy_region": "its region in the studies",
    "mortality_region": "its region in the studies",
    "death_rate": "its death rate",
    "mean_temperature": "temperature",
    "warming_pattern": "its pace of warming",
}


def _filled(name: str, code: str) -> list[str]:
    return str(table(name).set_index("code").filled.fillna("").get(code, "")).split()


def filled_inputs(code: str, damages: list[str]) -> list[str]:
    """The data that a country lacks, in words."""
    names = _filled("countries", code)
    if set(damages) & {BODY, *ORIGINS} - {"sectoral"}:
        names += _filled("evidence_countries", code)
    return list(dict.fromkeys(INPUTS.get(name, name.replace("_", " ")) for name in names))


def _study_origins(code: str) -> dict[str, str]:
    """By study, and by sector where there is only one."""
    row, filled = (
        table("study_countries").set_index("code").loc[code],
        _filled("study_countries", code),
    )
    own, borrowed = "The study’s own figure for it", "Filled in from the nearest country"
    moore = own
    if "moore" in filled:
        moore = borrowed
    elif row.moore_in_group:
        moore = "The figure of a group of countries"
    coasts = own
    if "coasts" in filled:
        coasts = "Filled in from its region’s coasts"
    elif not row.ciam_linear:
        coasts = "It has no sea coast"
    climate = "Taiwan’s climate, filled in" if "bressler" in filled else "its own climate"
    return {
        "carleton": borrowed if "carleton" in filled else "Our fit to the study’s figures for it",
        "bressler": f"A worldwide formula, on {climate}",
        "rode": borrowed if "rode" in filled else own,
        "moore": moore,
        "agriculture": moore + (", scaled down by us" if row.crops_scaled_by < 1 else ""),
        "energy": REGIONAL,
        "ciam": coasts,
        "pyciam": coasts,
    }


def _origin(found: Outlook, code: str, name: str) -> str:
    damage = found.options.damage
    if name in (found.options.sectors or ()):
        return "The analyst’s own"
    if damage == BODY:
        return _study_origins(code)[name]
    return ORIGINS.get(damage, WORLD_CURVE)


def percent(x: float) -> str:
    """Two significant digits, down to a thousandth of a percent."""
    decimals = 0 if abs(x) >= 9.95 else 1 if abs(x) >= 0.995 else 2 if abs(x) >= 0.0995 else 3
    return f"{x:z.{decimals}f}".replace("-", "−") if x else "0"


def people(x: float) -> str:
    """Two significant digits, down to a tenth of a person."""
    return f"{float(f'{x:.2g}'):z,.{1 if abs(x) < 9.95 else 0}f}".replace("-", "−")


def _row(label: str, figures: pd.Series, origin: str = "", kind: str = "sector") -> dict[str, Any]:
    return {
        "label": label,
        "figures": [percent(x) for x in figures],
        "origin": origin,
        "kind": kind,
    }


def _rivals(found: Outlook, sector: str) -> tuple[str, ...]:
    """The studies behind a sector's figure, where it has two."""
    pair = RIVALS.get(sector, ())
    return pair if set(pair) <= set(found.studies.index) else ()


def _rows(found: Outlook, code: str) -> list[dict[str, Any]]:
    """The largest sectors, each over its rival studies, then the others and the sum."""
    means, rows = found.sectors["mean"].drop(ALL), []
    largest = means.abs().max(axis=1).sort_values(ascending=False, kind="stable").index
    shown = largest if len(largest) <= MOST_SECTORS + 1 else largest[:MOST_SECTORS]
    for sector in shown:
        label, rivals = shortened(wording.topic(sector), 30), _rivals(found, sector)
        if not rivals:
            rows.append(_row(label, means.loc[sector], _origin(found, code, sector)))
            continue
        taken = [wording.study(x) for x in rivals if x in found.options.study]
        rows.append(
            _row(label, means.loc[sector], f"By {taken[0]}" if taken else "A mix of two studies")
        )
        for study in rivals:
            figures, origin = found.studies["mean"].loc[study], _origin(found, code, study)
            rows.append(_row(wording.study(study), figures, origin, "study"))
    if len(shown) < len(means):
        rows.append(_row(f"{len(means) - len(shown)} other sectors", means.drop(shown).sum()))
    if len(means) > 1:
        rows.append(_row("In all", found.sectors["mean"].loc[ALL], kind="sum"))
    return rows


def _disagreements(found: Outlook, costs: pd.Series | None) -> list[str]:
    """A sentence for each sector in which one study finds a loss and the other a gain.

    `costs` is each study's cost of a tonne, where the result holds it.
    """
    figures = found.studies["mean"].rename(columns=lambda year: f"in {year}")
    if costs is not None:
        figures["from one more tonne"] = costs
    sentences = []
    for sector in RIVALS:
        if pair := _rivals(found, sector):
            first, second = (figures.loc[study] for study in pair)
            for loser, gainer in (pair, pair[::-1]):
                differ = figures.columns[(first * second < 0) & (figures.loc[loser] > 0)]
                if len(differ):
                    sentences.append(
                        f"On {wording.topic(sector).lower()}, {wording.study(loser)} gives a loss "
                        f"and {wording.study(gainer)} a gain {wording.listed(differ)}."
                    )
    return sentences


def _study_costs(
    result: RunTables | EvidenceTables, code: str, case: dict[str, Any]
) -> pd.Series | None:
    if not (isinstance(result, RunTables) and result._has_studies):
        return None
    rows = result.studies().merge(pd.DataFrame([{"code": code, **case}])).set_index("study")
    return rows["best_guess" if result.config["best_guess"] else "mean"]


def context(result: RunTables | EvidenceTables, code: str, case: dict[str, Any]) -> dict[str, Any]:
    """For `templates/country_outlook.html`. Where it cannot be made, only the reason."""
    try:
        found = outlook.of_place(result, code)
    except InputError as error:
        return {"missing": shortened(prose.plain(str(error)), 160)}
    options = found.options
    return {
        "missing": None,
        "found": found,
        "rows": _rows(found, code),
        "total": found.sectors.loc[ALL],
        "has_rivals": not found.studies.empty,
        "disagreements": _disagreements(found, _study_costs(result, code, case)),
        "equivalent_deaths": "carleton" in found.studies.index and "bressler" not in options.study,
        "percent": percent,
        "has_coasts": "ciam" in found.studies.index and found.studies["mean"].loc["ciam"].any(),
        "people": people,
    }
