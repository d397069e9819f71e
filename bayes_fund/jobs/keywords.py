"""Every option, with its type and its description.

This is the one source of the functions' keywords and docstrings, the commands' flags and
`docs/options.md`. No option has a default here, since a recipe may supply it. It imports nothing
heavy, so that `--help` is instant.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypedDict

if TYPE_CHECKING:
    import pandas as pd

type File = str | os.PathLike[str]
type Table = File | pd.DataFrame
type Names = str | Sequence[str]
type Years = int | str | Sequence[int | str]
type Settings = Mapping[str, float | Mapping[str, float]] | Sequence[str] | str
type Priors = File | Mapping[str, Mapping[str, Any]]
type Weights = Mapping[str, float] | Sequence[str] | str

ASKED, DRAWING, DAMAGES, WORLD, OWN, OUTPUT, WORKERS = GROUPS = (
    "What is asked",
    "Draws",
    "Damages",
    "The world",
    "Your own inputs",
    "Output",
    "Workers",
)


@dataclass(frozen=True, repr=False)
class Described:
    """What an option is for. `text` names other options by their flags."""

    group: str
    value: str  # what follows the flag, such as "YEAR"; nothing follows a switch
    text: str
    repeatable: bool = False
    once: bool = False  # a second value is kept, so that the job can refuse it and say why
    in_python: str = ""  # what more it takes there
    flag: str | None = ""  # if not the keyword with - for _; None for a keyword of Python alone


AS_FRAME = "It may be a DataFrame."
RULES = (
    "ramsey:0.03,1 (yearly time preference as a fraction, then risk aversion), constant:0.03, "
    "epa:2.0 (in %) or equity:0.015,1.45,USA."
)
GASES = "CO2, CH4, N2O or SF6. Costs are per tonne of the gas itself."
YEARS = "The year of emission, from 2019, or a range with both ends, such as 2020:2080:10."


class RecipeKeyword(TypedDict, total=False):
    model: Annotated[
        File | None,
        Described(
            WORLD,
            "NAME|FILE",
            "The recipe, which supplies every option that is not given: posterior (the default), "
            "another that `bayes-fund list models` shows, or your own TOML file.",
        ),
    ]


class TonneKeywords(TypedDict, total=False):
    year: Annotated[Years | None, Described(ASKED, "YEAR", f"{YEARS} Default: 2025.", True)]
    gas: Annotated[str | None, Described(ASKED, "GAS", f"{GASES} Default: CO2.")]


class DiscountKeyword(TypedDict, total=False):
    discount: Annotated[
        Names | None,
        Described(
            ASKED,
            "RULE",
            f"How later harm is discounted: {RULES} Default: ramsey:0.01,1, ramsey:0.03,1 and "
            "ramsey:0.03,2.",
            True,
        ),
    ]


class BoundKeywords(TypedDict, total=False):
    bound: Annotated[
        float | None,
        Described(
            ASKED,
            "X",
            "Summaries clip each country's cost at ±X US$/tCO2, in a national model. Default: 200, "
            "and no bound under the newer bodies of evidence.",
            in_python="None lifts the bound.",
        ),
    ]
    no_bound: Annotated[bool, Described(ASKED, "", "Do not clip.")]


class DamageKeyword(TypedDict, total=False):
    damage: Annotated[
        File | None,
        Described(
            DAMAGES,
            "NAME|DIR",
            "The body of evidence on damages: sectoral (the default), another that `bayes-fund list "
            "damages` shows, or the folder of your own fit.",
        ),
    ]


class TaxKeyword(TypedDict, total=False):
    tax: Annotated[
        Table | None,
        Described(
            OWN, "FILE", "Carbon prices by country and year, in US$/tCO2.", in_python=AS_FRAME
        ),
    ]


class ParameterKeywords(TypedDict, total=False):
    set: Annotated[
        Settings | None,
        Described(
            OWN,
            "NAME=VALUE",
            "Fix a parameter, in the unit that `bayes-fund list parameters` shows. NAME.IND=VALUE "
            "fixes it for one place.",
            True,
            'It may be a dict, such as {"climate_sensitivity": 3}.',
        ),
    ]
    priors: Annotated[
        Priors | None,
        Described(
            OWN,
            "FILE",
            "A TOML file that replaces some priors.",
            in_python="It may be a dict with one entry for each parameter.",
        ),
    ]


Select = Annotated[
    str | Iterable[str] | None,
    Described(
        OWN,
        "COLUMN=VALUE",
        "Keep only these rows of your tables. gdp:COLUMN=VALUE applies to that table alone.",
        True,
    ),
]


class WorldKeywords(ParameterKeywords, total=False):
    """What every command that runs the model takes."""

    last_year: Annotated[
        int | None,
        Described(
            ASKED,
            "YEAR",
            "The horizon: the last year whose harm counts. At most 2300, or 3000 for fund39. "
            "Default: 2200.",
        ),
    ]
    price_year: Annotated[
        int | None,
        Described(ASKED, "YEAR", "The year whose US$ are meant, from 1960 to 2025. Default: 2020."),
    ]
    study: Annotated[
        Names | None,
        Described(
            DAMAGES,
            "NAME",
            "In sectors2026, take this study in every draw: carleton or bressler, rode or moore, "
            "ciam or pyciam.",
            True,
        ),
    ]
    ozone: Annotated[
        bool | None, Described(DAMAGES, "", "For methane, add deaths from the ozone that it forms.")
    ]
    no_ozone: Annotated[
        bool, Described(DAMAGES, "", "Leave that ozone out, where the recipe has it.")
    ]
    income_elasticity: Annotated[
        float | None,
        Described(
            DAMAGES,
            "E",
            "How an aggregate damage function's share of income changes with income. Below 0, the "
            "poor lose a larger share. Default: 0.",
        ),
    ]
    sectors: Annotated[
        Names | None,
        Described(
            DAMAGES, "NAME", "Which of your registered sectors to add. Default: all.", flag=None
        ),
    ]
    scenario: Annotated[
        str | None,
        Described(
            WORLD,
            "NAME",
            "The paths of population and income: ssp1 to ssp5, or convergence. Default: ssp2.",
        ),
    ]
    emissions: Annotated[
        str | None,
        Described(
            WORLD,
            "NAME",
            "expected (with the climate policy that experts expect; the default), computed (from "
            "output, without policy; the default with --scenario, --tax or --rffsp), or a given "
            "path: ssp119, ssp126, ssp245, ssp370, ssp460 or ssp585, also written SSP2-4.5.",
        ),
    ]
    tipping: Annotated[
        Names | None,
        Described(
            WORLD,
            "NAME",
            "The tipping points: permafrost (the default), amazon, hydrates or none.",
            True,
        ),
    ]
    climate: Annotated[
        File | None,
        Described(
            WORLD,
            "DIR|prior",
            "A result of `calibrate`, or prior to ignore the observations. Default: the shipped fit.",
        ),
    ]
    growth: Annotated[
        File | None,
        Described(
            WORLD,
            "DIR|fund",
            "A result of `fit-growth`, or fund for FUND's own errors of growth. Default: the "
            "shipped fit.",
        ),
    ]
    income_basis: Annotated[
        str | None,
        Described(
            WORLD,
            "NAME",
            "How incomes and results are measured: market (at exchange rates; the default) or ppp "
            "(at purchasing power).",
        ),
    ]
    abatement: Annotated[
        str | None,
        Described(WORLD, "NAME", "The cost curve of a tax: models (the default), dice or linear."),
    ]
    population: Annotated[
        Table | None,
        Described(OWN, "FILE", "Paths of population, from CSV or a workbook.", in_python=AS_FRAME),
    ]
    gdp: Annotated[
        Table | None,
        Described(OWN, "FILE", "Paths of real GDP, from CSV or a workbook.", in_python=AS_FRAME),
    ]
    select: Select


class OutputKeywords(TypedDict, total=False):
    seed: Annotated[
        int | None, Described(DRAWING, "N", "One seed gives the same draws. Default: 2018.")
    ]
    out: Annotated[
        File | None,
        Described(
            OUTPUT,
            "DIR",
            "Where to write the result. The command's default is a new folder under results/.",
            in_python="Without it, nothing is kept on disk.",
        ),
    ]
    force: Annotated[bool, Described(OUTPUT, "", "Replace a result that is already there.")]
    no_report: Annotated[bool, Described(OUTPUT, "", "Do not write report.html.")]
    title: Annotated[str | None, Described(OUTPUT, "TEXT", "The report's title.")]
    quiet: Annotated[bool, Described(OUTPUT, "", "Show no progress or notes. Warnings still show.")]


class WorkersKeyword(TypedDict, total=False):
    workers: Annotated[int | None, Described(WORKERS, "N", "How many cores to use. Default: all.")]


class DrawsKeyword(TypedDict, total=False):
    draws: Annotated[
        int | None,
        Described(DRAWING, "N", "How many times to draw the uncertain parameters. Default: 1000."),
    ]


class BestGuessKeyword(TypedDict, total=False):
    best_guess: Annotated[
        bool,
        Described(
            DRAWING, "", "Run once, with every parameter at its best guess. That is not the mean."
        ),
    ]


class SimulationKeywords(WorldKeywords, OutputKeywords, WorkersKeyword, total=False):
    sampling: Annotated[
        str | None,
        Described(
            DRAWING, "NAME", "sobol (evenly spread draws; the default) or random (independent)."
        ),
    ]
    rffsp: Annotated[File | None, Described(OWN, "DIR", "A folder of RFF-SP trajectories.")]
    scheduler: Annotated[str | None, Described(WORKERS, "ADDRESS", "Run on this Dask cluster.")]
    batch_size: Annotated[
        int | None,
        Described(
            WORKERS,
            "N",
            "How many draws are saved at a time, rounded up to a multiple of 32. Default: 64.",
        ),
    ]


class CostKeywords(SimulationKeywords, DrawsKeyword, BoundKeywords, TaxKeyword):
    """What every command takes that values a tonne under given policy."""


# The keywords of each public function, but for those that its signature names.


class ModelKeywords(
    TonneKeywords, DiscountKeyword, RecipeKeyword, DamageKeyword, WorldKeywords, TaxKeyword
):
    pass


class RunKeywords(ModelKeywords, CostKeywords, BestGuessKeyword, total=False):
    precision: Annotated[
        float | None,
        Described(
            DRAWING,
            "X",
            "Draw until the world's Monte Carlo error is at most this share of its mean, such as "
            "0.01, or until --draws is reached.",
        ),
    ]
    no_sector_draws: Annotated[
        bool, Described(OUTPUT, "", "Keep the summary by sector, but not its draws.")
    ]


class DecomposeKeywords(TonneKeywords, DiscountKeyword, RecipeKeyword, CostKeywords):
    pass


class EvidenceKeywords(DecomposeKeywords, BestGuessKeyword):
    pass


class CompareKeywords(
    TonneKeywords, DiscountKeyword, DamageKeyword, CostKeywords, BestGuessKeyword
):
    pass


class AppraiseKeywords(
    DiscountKeyword, RecipeKeyword, DamageKeyword, CostKeywords, BestGuessKeyword
):
    pass


class AtlasKeywords(RecipeKeyword, CostKeywords, total=False):
    gas: Annotated[
        Names | None, Described(ASKED, "GAS", f"{GASES} Default: the first three.", True)
    ]
    year: Annotated[Years | None, Described(ASKED, "YEAR", f"{YEARS} That is the default.", True)]
    discount: Annotated[
        Names | None,
        Described(
            ASKED,
            "RULE",
            f"How later harm is discounted: {RULES} Default: 15 Ramsey rules, EPA's three, and "
            "three constant rates.",
            True,
        ),
    ]


class PricesKeywords(
    RecipeKeyword, DamageKeyword, SimulationKeywords, BestGuessKeyword, total=False
):
    discount: Annotated[
        Names | None,
        Described(
            ASKED, "RULE", "One rule of discounting. Default: ramsey:0.01,1,world.", once=True
        ),
    ]
    draws: Annotated[int | None, Described(DRAWING, "N", "Draws in each pass. Default: 256.")]


class FitKeywords(OutputKeywords, total=False):
    draws: Annotated[int | None, Described(DRAWING, "N", "Draws in each chain. Default: 1000.")]
    tune: Annotated[
        int | None, Described(DRAWING, "N", "Tuning steps in each chain. Default: 1000.")
    ]
    chains: Annotated[int | None, Described(DRAWING, "N", "How many chains to run. Default: 4.")]


class FitGrowthKeywords(ParameterKeywords, FitKeywords):
    pass


class CalibrateKeywords(ParameterKeywords, FitKeywords, total=False):
    model: Annotated[
        str | None,
        Described(
            WORLD, "NAME", "posterior (the default), or posterior_v1 for the climate of 0.1.0."
        ),
    ]


class ReproduceKeywords(DrawsKeyword, OutputKeywords, WorkersKeyword):
    pass


# The keywords that a function's signature names.

Bodies = Annotated[
    File | Sequence[File] | None,
    Described(DAMAGES, "NAME|DIR", "Use this body of evidence. Default: the recipe's pool.", True),
]
DecomposedBodies = Annotated[
    File | Sequence[File] | None,
    Described(
        DAMAGES,
        "NAME|DIR",
        "A body of evidence. With several, the choice among them is one more group. Default: "
        "sectoral.",
        True,
    ),
]
Weight = Annotated[
    Weights | None,
    Described(
        DAMAGES,
        "NAME=W",
        "A body's relative weight. One that is not named counts 1.",
        True,
        'It may be a dict, such as {"burke": 0.5}.',
    ),
]
BaseYear = Annotated[
    int | None, Described(ASKED, "YEAR", "The year to discount to. Default: 2025.")
]
Coalition = Annotated[
    str | Iterable[str] | Mapping[str, Iterable[str]] | None,
    Described(
        ASKED,
        "GROUP",
        "Countries that set one price: EU27, or Club=EU27,USA,CHN. All others act alone.",
        True,
    ),
]
Stability = Annotated[
    bool, Described(ASKED, "", "Find whether each member of a coalition gains by leaving.")
]
Weighted = Annotated[
    bool,
    Described(
        ASKED,
        "",
        "Weigh draws by their discounted emissions, which makes each price its coalition's best "
        "under uncertain growth.",
    ),
]
Estimates = Annotated[
    Table,
    Described(
        OWN,
        "NAME|FILE",
        "The estimates of loss (% of GDP) by warming (°C): tol2019 (the default), tol2024, "
        "howard_sterner, or your own table.",
        in_python=AS_FRAME,
    ),
]
Likelihood = Annotated[
    Literal["normal", "student_t"],
    Described(DAMAGES, "NAME", "How estimates scatter: normal (the default) or student_t."),
]
Pooling = Annotated[
    Literal["none", "study"],
    Described(
        DAMAGES,
        "NAME",
        "none (the default), or study: a study's estimates share an error, and "
        "the scatter grows with warming.",
    ),
]
Forms = Annotated[
    Iterable[str], Described(DAMAGES, "NAME", "Fit this form. Default: all.", True, flag="--form")
]
