"""The options of the commands. None of them has a default here: a recipe may supply it."""

from enum import StrEnum
from typing import Annotated, Any

from typer import Option


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


def _flag(panel: str, metavar: str, text: str, *names: str) -> Any:
    return Option(
        *names, metavar=metavar or None, help=text, rich_help_panel=panel, show_default=False
    )


ASKED, WORLD, OWN, OUTPUT = "What is asked", "The model", "Your own inputs", "Output and workers"

Year = Annotated[
    list[str] | None,
    _flag(
        ASKED, "YEAR", "Emission year, or a range such as 2020:2080:10; repeatable. Default: 2025."
    ),
]
Gas = Annotated[str | None, _flag(ASKED, "GAS", "CO2 (the default), CH4, N2O or SF6.")]
Discount = Annotated[
    list[str] | None,
    _flag(
        ASKED,
        "RULE",
        "ramsey:0.03,1 (time preference, risk aversion), constant:0.03, epa:2.0 or "
        "equity:0.015,1.45,USA; repeatable. Default: the paper's three Ramsey rules.",
    ),
]
LastYear = Annotated[int | None, _flag(ASKED, "YEAR", "Horizon, up to 2300. Default: 2200.")]
PriceYear = Annotated[int | None, _flag(ASKED, "YEAR", "Year of the US$. Default: 2020.")]
Bound = Annotated[
    float | None, _flag(ASKED, "X", "Summaries clip each country at ±X US$/tCO2. Default: 200.")
]
NoBound = Annotated[bool, _flag(ASKED, "", "Do not clip.", "--no-bound")]

Model = Annotated[
    str | None,
    _flag(
        WORLD,
        "NAME|FILE",
        "posterior (the default), give, sectors2026, posterior_v1, fund39n, fund39, or your own recipe.",
    ),
]
Draws = Annotated[int | None, _flag(WORLD, "N", "Number of draws. Default: 1000.")]
BestGuess = Annotated[
    bool, _flag(WORLD, "", "Only the run with every parameter at its best guess.", "--best-guess")
]
Seed = Annotated[int | None, _flag(WORLD, "N", "Default: 2018.")]
Damage = Annotated[
    str | None,
    _flag(
        WORLD,
        "NAME|DIR",
        "sectoral (the default), give, sectors2026, burke, kalkuhl_wenz, coacch, bma, bma_study, "
        "a function, or a fit.",
    ),
]
Study = Annotated[
    list[str] | None,
    _flag(
        WORLD,
        "NAME",
        "In sectors2026, take this study in every draw: carleton or bressler, rode or moore, ciam "
        "or pyciam. Repeatable.",
    ),
]
Ozone = Annotated[
    bool, _flag(WORLD, "", "For methane, add deaths from the ozone that it forms.", "--ozone")
]
NoOzone = Annotated[
    bool, _flag(WORLD, "", "Leave that ozone out, where the recipe has it.", "--no-ozone")
]
Elasticity = Annotated[
    float | None, _flag(WORLD, "E", "Of an aggregate damage function. Default: 0.")
]
Scenario = Annotated[
    str | None, _flag(WORLD, "NAME", "convergence, or ssp1 to ssp5. Default: the model's.")
]
Emissions = Annotated[
    str | None,
    _flag(
        WORLD,
        "NAME",
        "expected (with the climate policy that experts expect; the default), "
        "computed (from output, without policy; the default with --scenario or --tax), or a "
        "given path such as ssp245.",
    ),
]
Tipping = Annotated[
    list[str] | None,
    _flag(WORLD, "NAME", "permafrost (the default), amazon, hydrates or none; repeatable."),
]
Climate = Annotated[
    str | None, _flag(WORLD, "DIR", "A calibrate result, or 'prior' to ignore the observations.")
]

Set = Annotated[
    list[str] | None,
    _flag(OWN, "NAME=VALUE", "Fix a parameter; NAME.IND=VALUE for one place. Repeatable."),
]
Priors = Annotated[str | None, _flag(OWN, "FILE", "A TOML file that replaces some priors.")]
Population = Annotated[str | None, _flag(OWN, "FILE", "Population paths, from CSV or xlsx.")]
Gdp = Annotated[str | None, _flag(OWN, "FILE", "GDP paths, from CSV or xlsx.")]
Rffsp = Annotated[str | None, _flag(OWN, "DIR", "A folder of RFF-SP trajectories.")]

Out = Annotated[
    str | None, _flag(OUTPUT, "DIR", "Where to write. Default: a new folder under results/.")
]
Force = Annotated[bool, _flag(OUTPUT, "", "Replace a result that is already there.", "--force")]
NoReport = Annotated[bool, _flag(OUTPUT, "", "Do not write report.html.", "--no-report")]
Title = Annotated[str | None, _flag(OUTPUT, "TEXT", "The report's title.")]
Quiet = Annotated[bool, _flag(OUTPUT, "", "No progress or notes; warnings still show.", "--quiet")]
Workers = Annotated[int | None, _flag(OUTPUT, "N", "Default: all cores.")]
Scheduler = Annotated[str | None, _flag(OUTPUT, "ADDRESS", "Run on this Dask cluster.")]
BatchSize = Annotated[
    int | None, _flag(OUTPUT, "N", "Draws that are saved at a time. Default: 64.")
]

ChainDraws = Annotated[int | None, _flag(WORLD, "N", "Draws per chain. Default: 1000.")]
Tune = Annotated[int | None, _flag(WORLD, "N", "Tuning steps per chain. Default: 1000.")]
Chains = Annotated[int | None, _flag(WORLD, "N", "Default: 4.")]
Data = Annotated[
    str | None,
    _flag(WORLD, "NAME|FILE", "tol2019 (the default), tol2024, howard_sterner, or your table."),
]
Likelihood = Annotated[str | None, _flag(WORLD, "NAME", "normal (the default) or student_t.")]
Pooling = Annotated[
    str | None,
    _flag(WORLD, "NAME", "none (the default), or study: a study's estimates share an error."),
]
Forms = Annotated[
    list[str] | None, _flag(WORLD, "NAME", "Fit only this form; repeatable.", "--form")
]

Select = Annotated[
    list[str] | None,
    _flag(
        OWN,
        "COLUMN=VALUE",
        "Keep only these rows of your files; gdp:COLUMN=VALUE for one file. Repeatable.",
    ),
]
Tax = Annotated[str | None, _flag(OWN, "FILE", "Carbon prices by country and year.")]
Abatement = Annotated[
    str | None,
    _flag(WORLD, "NAME", "The cost curve of a tax: models (the default), dice or linear."),
]
Growth = Annotated[
    str | None, _flag(WORLD, "DIR", "A fit-growth result, or 'fund' for FUND's growth errors.")
]
IncomeBasis = Annotated[
    str | None, _flag(WORLD, "NAME", "market exchange rates, or ppp. Default: the model's.")
]
Sampling = Annotated[str | None, _flag(WORLD, "NAME", "sobol or random. Default: the model's.")]
Precision = Annotated[
    float | None,
    _flag(
        WORLD,
        "X",
        "Draw until the world's Monte Carlo error is at most this share of its mean, or --draws is reached.",
    ),
]
NoSectorDraws = Annotated[
    bool, _flag(OUTPUT, "", "Keep the summary by sector, but not its draws.", "--no-sector-draws")
]

Bodies = Annotated[
    list[str] | None, _flag(WORLD, "NAME", "Use only this body of evidence; repeatable.")
]
DecomposedBodies = Annotated[
    list[str] | None,
    _flag(WORLD, "NAME|DIR", "A body of evidence. With several, the choice is one more group."),
]
Weight = Annotated[
    list[str] | None,
    _flag(WORLD, "NAME=W", "A body's relative weight; one not named counts 1. Repeatable."),
]
AtlasGas = Annotated[
    list[str] | None, _flag(ASKED, "GAS", "Repeatable. Default: CO2, CH4 and N2O.")
]
AtlasYear = Annotated[
    list[str] | None,
    _flag(ASKED, "YEAR", "Emission year or range; repeatable. Default: 2020:2080:10."),
]
AtlasRule = Annotated[
    list[str] | None,
    _flag(
        ASKED,
        "RULE",
        "As in run; repeatable. Default: 15 Ramsey rules, EPA's three, and three constant rates.",
    ),
]
BaseYear = Annotated[int | None, _flag(ASKED, "YEAR", "The year to discount to. Default: 2025.")]
CalibratedModel = Annotated[
    str | None,
    _flag(WORLD, "NAME", "posterior (the default), or posterior_v1 for the climate of 0.1.0."),
]
Weighted = Annotated[
    bool,
    _flag(
        ASKED,
        "",
        "Weigh draws by their discounted emissions, which makes each price its coalition's best "
        "under uncertain growth.",
        "--weighted",
    ),
]
PriceDraws = Annotated[int | None, _flag(WORLD, "N", "Draws in each pass. Default: 256.")]
PriceRule = Annotated[
    list[str] | None, _flag(ASKED, "RULE", "One discounting rule. Default: ramsey:0.01,1,world.")
]
Coalition = Annotated[
    list[str] | None,
    _flag(ASKED, "GROUP", "Countries that set one price: EU27, or Club=EU27,USA,CHN. Repeatable."),
]
Stability = Annotated[
    bool,
    _flag(ASKED, "", "Find whether each member of a coalition gains by leaving.", "--stability"),
]

AsFormat = Annotated[Format, Option("--format", help="How to print.")]

# The groups of options that commands share, by keyword.
MODEL = {
    "year": Year,
    "gas": Gas,
    "discount": Discount,
    "last_year": LastYear,
    "price_year": PriceYear,
    "bound": Bound,
    "no_bound": NoBound,
    "model": Model,
    "draws": Draws,
    "best_guess": BestGuess,
    "seed": Seed,
    "sampling": Sampling,
    "damage": Damage,
    "study": Study,
    "ozone": Ozone,
    "no_ozone": NoOzone,
    "income_elasticity": Elasticity,
    "scenario": Scenario,
    "emissions": Emissions,
    "tipping": Tipping,
    "climate": Climate,
    "growth": Growth,
    "income_basis": IncomeBasis,
    "abatement": Abatement,
    "set": Set,
    "priors": Priors,
    "population": Population,
    "gdp": Gdp,
    "select": Select,
    "rffsp": Rffsp,
    "tax": Tax,
}
WRITING = {"out": Out, "force": Force, "no_report": NoReport, "title": Title, "quiet": Quiet}
WORKERS = {"workers": Workers, "scheduler": Scheduler, "batch_size": BatchSize}
SIMULATING = MODEL | WRITING | WORKERS
ATLAS = {
    "gas": AtlasGas,
    "year": AtlasYear,
    "discount": AtlasRule,
    "damage": Bodies,
    "weight": Weight,
}
FITTING = {"draws": ChainDraws, "tune": Tune, "chains": Chains, "seed": Seed} | WRITING


def without(group: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: flag for name, flag in group.items() if name not in names}
