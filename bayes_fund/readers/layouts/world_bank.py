"""The World Bank's indicator downloads and DataBank, and its series' codes wherever they appear."""

import re

from bayes_fund.readers.labels.plan import PublisherLayout, Role, TablePlan
from bayes_fund.readers.words import words

CODE = re.compile(r"(?<![A-Z.])(?:NY|SP)(?:[._][A-Z0-9]{2,6}){2,5}(?![A-Z0-9])", re.IGNORECASE)
GDP = re.compile(r"NY\.GDP\.(MKTP|PCAP)(\.PP)?\.([KC])[DN](\.ZG|\.AD)?")
PARTS = {"FE": "female", "MA": "male", "URB": "urban", "RUR": "rural"}


def _in_words(code: str) -> str:
    if gdp := GDP.fullmatch(code):
        return "".join(
            [
                "GDP per capita" if gdp[1] == "PCAP" else "GDP",
                ", PPP" if gdp[2] else "",
                ", constant prices" if gdp[3] == "K" else ", current prices",
                ", percent change" if gdp[4] == ".ZG" else "",
            ]
        )
    if code.startswith(("SP.POP.TOTL", "SP.URB.TOTL", "SP.RUR.TOTL")):
        parts = [PARTS[x] for x in code.split(".") if x in PARTS]
        return f"population, {' '.join(parts) or 'total'}"
    return {"SP.POP.GROW": "population growth"}.get(code, "another series")


def gloss(key: str, text: str) -> str | None:
    """Beside a name, a code adds what the name may say in another language."""
    if not (found := CODE.search(text)):
        return None
    code = re.sub(r"\.DS2.*", "", found[0].upper().replace("_", "."))
    name = re.sub(r"(?i)^(wb_)?(wdi_)?$", "", text.replace(found[0], "").strip(" []()"))
    meaning = _in_words(code)
    if meaning == "another series" or not name:
        return meaning
    return name if words(name).startswith(("gdp", "population")) else f"{meaning}, {name}"


def _recognises(keys: list[str]) -> bool:
    return "country code" in keys or "country name" in keys


def _amend(plan: TablePlan) -> None:
    """DataBank names a single series only on its sheet of metadata, or below the table."""
    has_name = any(x.label for x in plan.measures.values()) or Role.NAME in plan.roles.values()
    if has_name:
        return
    for sheet, tops in plan.book.others.items():
        for at, row in enumerate(tops[0]):
            keys = [words(name) for name in row]
            named = [k for k, key in enumerate(keys) if key in ("indicator name", "series name")]
            series = [x for x in tops[0][at + 1 :] if named and x[named[0] :] and x[named[0]]]
            if len(series) == 1:
                texts = [series[0][named[0]], *filter(CODE.fullmatch, series[0])]
                plan.context += [plan.label(Role.NAME, x, f"sheet '{sheet}'") for x in texts]
                return
    below = [x for x in plan.context if x.role == Role.NOTE and CODE.match(x.text)]
    if len(below) == 1:
        plan.context.append(plan.label(Role.NAME, below[0].text.split(",")[0], below[0].place))


LAYOUT = PublisherLayout(_recognises, _amend, gloss=gloss, travels=True)
