"""The options of a run."""

import re
from collections.abc import Collection, Mapping
from typing import Annotated, Any, Literal

import pydantic
from pydantic import BeforeValidator, Field

from bayes_fund.errors import InputError, unknown
from bayes_fund.inputs.discount import PAPER_RULES

DEFAULT_MODEL = "posterior"
DEFAULT_SEED = 2018
MAX_DRAWS = 200_000
YEAR_RANGE = re.compile(r"\s*(\d{1,4}):(\d{1,4})(?::(\d{1,4}))?\s*")


def _several(value: Any) -> tuple[Any, ...]:
    several = isinstance(value, Collection) and not isinstance(value, str)
    return tuple(value) if several else (value,)


def _years(value: Any) -> tuple[Any, ...]:
    """Years, and ranges such as "2020:2080:10" with both ends included."""
    years: list[Any] = []
    for item in _several(value):
        if not (isinstance(item, str) and ":" in item):
            years.append(item)
            continue
        match = YEAR_RANGE.fullmatch(item)
        first, last, step = (int(x or 1) for x in match.groups()) if match else (1, 0, 0)
        if first > last or not step:
            raise ValueError("Input should be FIRST:LAST:STEP, rising, such as 2020:2080:10")
        years += dict.fromkeys([*range(first, last, step), last])
    return tuple(years)


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("Input should be a number")
    return value


type Whole = Annotated[int, BeforeValidator(_not_boolean)]


class Options(pydantic.BaseModel):
    """Everything that decides a run's numbers. A stored result holds all of it.

    The defaults here are the behaviour of 0.1.0, and never change: they stand for the keys that an
    older stored result lacks. Today's defaults are those of `models/posterior.toml`.
    """

    model_config = pydantic.ConfigDict(frozen=True, extra="forbid", ser_json_inf_nan="constants")

    model: str = DEFAULT_MODEL
    description: str = ""
    title: str = ""
    places: Literal["countries", "regions"] = "countries"
    climate_model: str = "one_box"
    impact_draws: Literal["region", "country"] = "region"
    impact_warming: Literal["world", "region"] = "world"
    draws: Annotated[Whole, Field(ge=1, le=MAX_DRAWS)] = 1000
    best_guess: bool = False
    seed: Annotated[Whole, Field(ge=0, lt=2**63)] = DEFAULT_SEED
    year: Annotated[tuple[Whole, ...], BeforeValidator(_years), Field(min_length=1)] = (2025,)
    discount: Annotated[tuple[str, ...], BeforeValidator(_several), Field(min_length=1)] = (
        PAPER_RULES
    )
    damage: str = "sectoral"
    income_elasticity: Annotated[float, Field(ge=-3, le=3)] = 0.0
    gas: str = "CO2"
    scenario: str | None = None
    emissions: str | None = None
    climate: str = "prior"
    last_year: Whole = 2200
    price_year: Whole = 2020
    bound: Annotated[float, Field(gt=0, allow_inf_nan=False)] | None = 200.0
    set: dict[str, float] = {}
    priors: dict[str, dict[str, Any]] = {}
    population: str | None = None
    gdp: str | None = None
    rffsp: str | None = None
    select: Annotated[tuple[str, ...], BeforeValidator(_several)] = ()
    sectors: Annotated[tuple[str, ...], BeforeValidator(_several)] | None = None
    growth: str = "fund"
    emission_model: Literal["fund", "marker"] = "fund"
    exposure: Literal["fund", "observed"] = "fund"
    income_basis: Literal["market", "ppp"] = "market"
    epa_income: Literal["gross", "net"] = "gross"
    tax: str | None = None
    abatement: str = "models"
    sampling: Literal["random", "sobol"] = "random"
    sobol_dimensions: Literal["ranked", "fitted"] = "ranked"
    pulse: Literal["finite", "tangent"] = "finite"
    scrambles: Annotated[Whole, Field(ge=2, le=64)] = 8
    precision: Annotated[float, Field(gt=0, lt=1)] | None = None
    no_sector_draws: bool = False
    study: Annotated[tuple[str, ...], BeforeValidator(_several)] = ()
    ozone: bool = False
    # Past its last estimate, a fitted damage curve follows its form, or a line that never falls.
    extrapolation: Literal["form", "line"] = "form"
    persistence: Literal["assumed", "fitted"] = "assumed"
    regional_totals: Literal["income", "exposure"] = "income"
    # The bodies that `evidence` pools when it is given none.
    pool: Annotated[tuple[str, ...], BeforeValidator(_several), Field(min_length=1)] = (
        "sectoral",
        "bma",
        "howard_sterner",
        "give",
        "coacch",
        "kalkuhl_wenz",
        "burke",
    )
    valuation: Literal["own_run", "base_run"] = "own_run"
    start_year: Literal[2018, 2024] = 2018
    population_limits: bool = False
    tipping: Annotated[tuple[str, ...], BeforeValidator(_several)] = ()
    liability_growth: Literal["rule", "world"] = "rule"


def validated[M: pydantic.BaseModel](kind: type[M], given: Mapping[str, Any]) -> M:
    """The options, or an error in the command line's words."""
    try:
        return kind(**given)
    except pydantic.ValidationError as error:
        first = error.errors()[0]
    if first["type"] == "extra_forbidden":
        raise unknown("option", first["loc"][0], kind.model_fields)
    flag = "--" + str(first["loc"][0]).replace("_", "-")
    reason = first["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    raise InputError(f"{flag} cannot be {first['input']!r}: {reason}.")
