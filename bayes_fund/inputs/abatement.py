"""The carbon taxes of a run, and the cost of the cuts that they cause."""

from dataclasses import replace

import numpy as np
import xarray as xr
from pytensor.compile.mode import Mode

from bayes_fund.bundled import table
from bayes_fund.dynamics.economy.abatement import Abatement, Taxed, full_price
from bayes_fund.dynamics.graph import Named, number
from bayes_fund.errors import InputError, choose
from bayes_fund.inputs.options import Options
from bayes_fund.inputs.part import Joint, Part, Sources
from bayes_fund.inputs.prices import price_level
from bayes_fund.inputs.priors import declared
from bayes_fund.inputs.scenarios import BASE_YEAR, EXPECTED, YEARS
from bayes_fund.readers.opening.sheets import Source
from bayes_fund.readers.places import countries
from bayes_fund.readers.taxes import Prices, read_taxes

CURVES = {
    "models": "the cost curves of 17 detailed models",
    "dice": "DICE-2023's cost curve",
    "linear": "the cost curves of 17 detailed models, made linear at low prices",
}
CURVE_DOLLARS = 2010  # the price year of the curves
LINEAR_BELOW = 20.0  # in those dollars. The models' runs have no price under about 15
OWN = "tax:"  # marks a choice of --select as the tax table's alone
KEPT = "tax"


def settled(options: Options) -> tuple[Options, list[str]]:
    select = options.select
    if options.tax and not (options.population or options.gdp):
        select = tuple(x if ":" in x.partition("=")[0] else OWN + x for x in select)
    for choice in select:
        if choice.casefold().startswith(OWN) and not options.tax:
            raise InputError(f"--select '{choice}' chooses within --tax, which was not given.")
    curve = choose("cost curve", options.abatement, CURVES)
    return options.model_copy(update={"abatement": curve, "select": select}), []


def _curves(options: Options) -> Part[Abatement]:
    """A user's own prior for a coefficient stands."""
    since_2050 = YEARS - 2050.0
    if options.abatement == "dice":  # Barrage and Nordhaus (2024)
        dice = {
            "abatement_full_price": 515 * price_level(CURVE_DOLLARS) / price_level(2019),
            "abatement_exponent": 1 / 1.6,
            "abatement_decline": 0.01,
        }
        return Part(
            Taxed(),
            yearly={"years_of_decline": np.minimum(since_2050, since_2050 / 10)},
            fixed={name: x for name, x in dice.items() if name not in options.priors},
        )
    models = table("abatement_curves").drop(columns="model")
    columns = {name: x.to_numpy() for name, x in models.items() if name not in options.priors}
    pooled = {name: float(declared()[name].prior.mode()) for name in columns}
    # The rows go from the dearest cuts to the cheapest, so Sobol' points spread evenly over them.
    odds = np.full(len(models), 1 / len(models))
    joint = Joint("abatement_draw", "abatement", columns, pooled, odds, conditioned=False)
    return Part(Taxed(), yearly={"years_of_decline": since_2050.clip(max=50)}, joints=(joint,))


def world_curve(options: Options, year: int) -> tuple[float, float, float]:
    """The best guess of a year's `full`, `exponent` and `knee`, in US$ of the run's price year."""
    part = _curves(options)
    names = ("abatement_full_price", "abatement_exponent", "abatement_decline")
    values = {name: float(declared()[name].prior.mode()) for name in names}
    values |= {**part.fixed, **options.set, "abatement_price_ratio": 1.0}
    years = number(part.yearly["years_of_decline"][year - YEARS[0]])
    full = full_price(Named(values), years).eval(mode=Mode(linker="py", optimizer=None))
    dollar = price_level(options.price_year) / price_level(CURVE_DOLLARS)
    knee = LINEAR_BELOW if options.abatement == "linear" else 0.0
    return dollar * float(full), float(values["abatement_exponent"]), dollar * knee


def taxed(options: Options, tax: np.ndarray) -> Part[Abatement]:
    """`tax` is by year to 2300 and country, in US$ of the run's price year per tonne of CO2."""
    part, curve_dollar = _curves(options), 1 / price_level(CURVE_DOLLARS)
    in_force = (
        tax * (options.start_year < YEARS)[:, None]
    )  # observed emissions have their taxes in them
    labels = {"scenario_year": YEARS, "country": list(countries().codes)}
    return replace(
        part,
        constants={
            "curve_dollar": curve_dollar,  # in the model's, of 1995
            "linear_below": LINEAR_BELOW * (options.abatement == "linear"),
        },
        yearly={**part.yearly, "tax": in_force / price_level(options.price_year) / curve_dollar},
        kept={KEPT: xr.DataArray(tax, labels, attrs={"units": f"{options.price_year} US$/tCO2"})},
    )


def _yearly(path: Prices, worth: dict[int | None, float]) -> np.ndarray:
    """Nothing before the first year, straight lines between, and the last price ever after."""
    years = sorted(path)
    dollars = [path[year].dollars * worth[path[year].dollar_year] for year in years]
    return np.interp(YEARS, years, dollars, left=0) * (YEARS > BASE_YEAR)


def _by_country(paths: dict[str, Prices], worth: dict[int | None, float]) -> tuple[np.ndarray, int]:
    """Each country's own path, or that of its innermost group; and how many have one."""
    places = countries()
    members = {code: set(places.groups().get(code, [code])) for code in paths}
    yearly = {code: _yearly(path, worth) for code, path in paths.items()}
    tax, covered = np.zeros((len(YEARS), len(places.codes))), 0
    for k, country in enumerate(places.codes):
        around = [code for code in paths if country in members[code]]
        inner = [a for a in around if not any(members[b] < members[a] for b in around)]
        if any((yearly[code] != yearly[inner[0]]).any() for code in inner):
            raise InputError(
                f"In the table of prices, {country} belongs to {' and '.join(inner)}, whose prices "
                "differ. Give it rows of its own."
            )
        if inner:
            tax[:, k], covered = yearly[inner[0]], covered + 1
    return tax, covered


def _from_table(options: Options, source: Source) -> Part[Abatement]:
    beside = [name for name in ("population", "gdp") if getattr(options, name)]
    paths = read_taxes(source, options.select, beside)
    stated = {x.dollar_year for path in paths.values() for x in path.values()}
    level = price_level(options.price_year)
    tax, covered = _by_country(paths, {x: level / price_level(x) if x else 1 for x in stated})
    years = [year for path in paths.values() for year in path]
    dollars = sorted({x or options.price_year for x in stated})
    note = (
        f"{covered} of {tax.shape[1]} countries tax CO2, from {max(min(years), options.start_year + 1)} at "
        f"the earliest, and cut it along {CURVES[options.abatement]}. Prices were read as US$ of "
        f"{' and '.join(map(str, dollars))}, and each place keeps its last."
    )
    idle = () if tax[options.last_year >= YEARS].any() else ("No price in --tax is above zero.",)
    return replace(taxed(options, tax), notes=(note,), warnings=idle)


def load(options: Options, sources: Sources) -> Part[Abatement]:
    """`sources["tax"]` is a table, or an array as `taxed` takes it."""
    if "tax" not in sources:
        if options.abatement != "models":
            return Part(Abatement(), warnings=("--abatement has no effect without --tax.",))
        return Part(Abatement())
    if options.places != "countries":
        raise InputError("Carbon prices need a national model: add --model posterior or fund39n.")
    if options.emissions == EXPECTED:
        raise InputError(
            "Expected emissions have the cuts of future climate policy in them already, and a carbon "
            "price would count those twice. Give --emissions computed, for a world without policy."
        )
    if options.emissions:
        raise InputError(
            f"The world's emissions are given ({options.emissions}, by --emissions or by the "
            "model), which leaves nothing for a carbon price to cut. Give --emissions computed, "
            "so that they follow from output."
        )
    if isinstance(sources["tax"], np.ndarray | xr.DataArray):
        return taxed(options, np.asarray(sources["tax"]))
    return _from_table(options, sources["tax"])


def restore(options: Options, tree: xr.DataTree) -> Part[Abatement]:
    kept = tree["constant_data"]
    return taxed(options, kept[KEPT].to_numpy()) if KEPT in kept else Part(Abatement())
