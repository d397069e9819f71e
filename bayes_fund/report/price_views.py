"""The tables of `prices` as its page and its command show them: with supported digits only."""

from collections.abc import Mapping

import pandas as pd

from bayes_fund.analysis.formats import rounded, supported, with_supported_digits
from bayes_fund.analysis.games import LABELS
from bayes_fund.analysis.prices import PriceTables
from bayes_fund.readers.places import WORLD
from bayes_fund.report.printing import heading
from bayes_fund.report.text import aligned

BILLION = 1e9
CUT_YEAR = 2050
NOTABLE = 0.05  # as a share of a price
LARGEST = 6  # emitters


def figures(
    rows: pd.DataFrame, name: str, scale: float = 1.0, error: str | None = None
) -> pd.Series:
    """One column, in units of `scale`. Its error is in `error`, or else in `<name>_mcse`."""
    pair = pd.DataFrame({"mean": rows[name], "mcse": rows[error or f"{name}_mcse"]}) / scale
    return with_supported_digits(pair)["mean"]


def last_year(result: PriceTables) -> int:
    return int(result.tree["prices"]["year"][-1])


def by_game(result: PriceTables) -> pd.DataFrame:
    """The world, a row per game."""
    prices = result.prices().query("code == @WORLD").set_index(["year", "game"])
    outcomes, last = result.outcomes(WORLD).set_index("game"), last_year(result)
    warming = result.warming().set_index(["year", "game"]).loc[last]
    years = dict.fromkeys((result.config["year"][0], CUT_YEAR, last))
    columns = {
        "game": pd.Series(LABELS)[result.games],
        **{f"price {year}": figures(prices.loc[year], "price") for year in years},
        f"cut {CUT_YEAR}, %": figures(prices.loc[CUT_YEAR], "cut", 0.01),
        f"warming {last}, °C": figures(warming, "mean", error="mcse"),
        "gain": figures(outcomes, "gain", BILLION, "mcse"),
    }
    return pd.DataFrame(columns, result.games)


def by_country(result: PriceTables, game: str) -> pd.DataFrame:
    """From the largest emitter down. Sums of money are in billions."""
    prices = result.prices().set_index(["game", "year", "code"]).sort_index()
    outcomes, first = result.outcomes().set_index(["game", "code"]), result.config["year"][0]
    own, owed = outcomes.loc[game], result.liability().set_index("code")
    own = own.assign(gain_share_mcse=own.mcse * (own.gain_share / own.gain).abs())
    columns = {
        "name": own["name"],
        "nash_price": figures(prices.loc["nash", first], "price"),
        "price": figures(prices.loc[game, first], "price"),
        "cut": figures(prices.loc[game, CUT_YEAR], "cut", 0.01),
        "extra_cost": figures(own, "extra_cost", BILLION),
        "avoided_damage": figures(own, "avoided_damage", BILLION),
        "gain": figures(own, "gain", BILLION, "mcse"),
        "gain_share": figures(own, "gain_share", 0.01),
        "liability": figures(owed, "mean", BILLION, "mcse"),
    }
    return pd.DataFrame(columns, owed.emissions.sort_values(ascending=False).index)


def leavers(result: PriceTables) -> pd.DataFrame:
    rows = result.stability().sort_values("gain_from_leaving", ascending=False)
    verdict = rows.leaves.map({True: "leaves", False: "stays"})
    return rows.assign(
        gain_from_leaving=figures(rows, "gain_from_leaving", BILLION, "mcse"),
        verdict=verdict.mask(rows.gain_from_leaving.abs() < 2 * rows.mcse, "too close to call"),
    )


def low_prices(result: PriceTables) -> str:
    """How far Nash's cut rests on the curve's shape where there is no evidence."""
    prices = result.tree["prices"].to_dataset().sel(game="nash", code=WORLD, year=CUT_YEAR)
    if "linear_cut" not in prices:
        return ""
    usual, linear = (
        supported(100 * float(prices[name]), 100 * float(prices[f"{name}_mcse"]), 2)
        for name in ("cut", "linear_cut")
    )
    return (
        f"The cost curves have no evidence below about 15 US$. Nash's prices cut {usual}% in "
        f"{CUT_YEAR}, but {linear}% if the curves are linear at low prices."
    )


def weighing(result: PriceTables) -> str:
    """How the draws were averaged, where that matters."""
    if result.config["best_guess"]:
        return ""
    if result.tree.attrs["weighted"]:
        return (
            "Each draw counts by its discounted emissions, so a price is not the plain mean cost."
        )
    rows = result.prices().query("game == 'cooperation' and code == @WORLD").tail(1)
    if abs(rows.weighted_price - rows.price).item() <= NOTABLE * rows.price.item():
        return ""
    mean, weighted = (rounded(figures(rows, name).iloc[0]) for name in ("price", "weighted_price"))
    return (
        "A price is the mean cost, which is the best price only where growth is fairly sure. With "
        f"draws weighed by their discounted emissions, cooperation's price in {last_year(result)} "
        f"would be near {weighted} US$ rather than {mean}."
    )


def _headed(rows: pd.DataFrame, headings: Mapping[str, str]) -> str:
    return aligned(rows[list(headings)].rename(columns=headings))


def printed(result: PriceTables) -> list[str]:
    config, first = result.config, result.config["year"][0]
    gap = result.convergence().gap.max()
    headings = {
        "name": "name",
        "nash_price": f"Nash price {first}",
        "gain": "gain from cooperation",
        "gain_share": "as % of output",
    }
    paragraphs = [
        heading(result).replace("Social cost", "Carbon prices", 1)
        + f"Gains are over Nash, in billion US$, discounted to {first} by {config['discount'][0]}.\n"
        f"The remaining gap between price and cost is {gap:.3%}.\n",
        aligned(by_game(result)),
        _headed(by_country(result, "cooperation").head(LARGEST), headings),
    ]
    if "leaving" in result.tree.children:
        shown = ("coalition", "name", "price", "price_alone", "gain_from_leaving", "verdict")
        paragraphs.append(_headed(leavers(result), {x: x.replace("_", " ") for x in shown}))
    return paragraphs + [f"{text}\n" for text in (weighing(result), low_prices(result)) if text]
