"""The paper's claims, each computed from our results. Figures are means for 2025 at (3%, 1)."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from bayes_fund.analysis.formats import REFERENCE_RULE, rounded
from bayes_fund.bundled import table
from bayes_fund.inputs import wording
from bayes_fund.inputs.discount import PAPER_RULES
from bayes_fund.readers.places import WORLD

YEARS = (2025, 2100)
ONE_REGION = f"{REFERENCE_RULE},{WORLD}"
ELASTICITY = -0.36
ELASTIC = "tol_linear_elastic"
INDICATORS = ["income", "population", "income_per_head", "temperature"]

type Verdict = tuple[bool, str]


def indicators() -> pd.DataFrame:
    """Each country in 2018."""
    countries = table("countries").set_index("code")
    return countries.assign(income_per_head=1000 * countries.income / countries.population)


def _named(name: object) -> str:
    return wording.lowered(wording.topic(str(name)))


def _listed(values: pd.Series) -> str:
    return ", ".join(map(rounded, values))


@dataclass(frozen=True)
class Findings:
    costs: pd.DataFrame  # by damage, year, discount and code
    sectors: pd.DataFrame  # by year, discount, code and sector

    def national(
        self,
        damage: str = "sectoral",
        statistic: str = "mean",
        rule: str = REFERENCE_RULE,
        year: int = YEARS[0],
    ) -> pd.Series:
        return self.costs[statistic].loc[damage, year, rule].drop(WORLD)

    def sums(self, damage: str, statistic: str) -> pd.Series:
        return pd.Series(
            {rule: self.national(damage, statistic, rule).sum() for rule in PAPER_RULES}
        )

    def by_sector(self, code: str) -> pd.Series:
        return self.sectors["mean"].loc[YEARS[0], REFERENCE_RULE, code]

    def inequalities(self) -> pd.DataFrame:
        """With one curve for all, the world as one region differs only in discounting by its own growth."""
        rows = []
        for statistic in ("best_guess", "mean"):
            sums = (
                self.national("tol_linear", statistic, x).sum()
                for x in (REFERENCE_RULE, ONE_REGION)
            )
            rows.append(
                (
                    "Sum of national costs against the world as one region",
                    "tol_linear",
                    statistic,
                    *sums,
                )
            )
        for damage in ("sectoral", "tol_linear"):
            sums = (self.national(damage, x).sum() for x in ("mean", "best_guess"))
            rows.append(("Mean against best guess", damage, "both", *sums))
        return pd.DataFrame(rows, columns=["comparison", "damage", "statistic", "left", "right"])


def _uncertainty(e: Findings, damage: str) -> Verdict:
    mean, best = e.sums(damage, "mean"), e.sums(damage, "best_guess")
    return bool((mean > best).all()), f"means {_listed(mean)}; best guesses {_listed(best)}"


def _sectors_give_less(e: Findings) -> Verdict:
    ours, tol = (
        pd.concat([e.sums(x, "mean"), e.sums(x, "best_guess")]) for x in ("sectoral", "tol_linear")
    )
    return bool(
        (ours < tol).all()
    ), f"means, then best guesses: {_listed(ours)}; against {_listed(tol)}"


def _preferences(e: Findings) -> Verdict:
    sums = e.sums("sectoral", "mean")
    return bool((sums.diff().dropna() < 0).all()), f"{_listed(sums)} at (1%, 1), (3%, 1), (3%, 2)"


def _leaders(e: Findings) -> Verdict:
    top = e.national().nlargest(3)
    return set(top.index) == {"CHN", "RUS", "USA"}, ", ".join(
        f"{code} {rounded(x)}" for code, x in top.items()
    )


def _india(e: Findings) -> Verdict:
    mean, best, sectors = (
        e.national()["IND"],
        e.national(statistic="best_guess")["IND"],
        e.by_sector("IND"),
    )
    text = f"mean {rounded(mean)}, best guess {rounded(best)}; "
    text += f"largest gain {_named(sectors.idxmin())}, {rounded(sectors.min())}"
    return bool(mean < 0 and sectors.idxmin() == "co2_fertilisation"), text


def _russia(e: Findings) -> Verdict:
    mean, sectors = e.national()["RUS"], e.by_sector("RUS")
    text = (
        f"mean {rounded(mean)}; largest loss {_named(sectors.idxmax())}, {rounded(sectors.max())}"
    )
    text += f"; water {rounded(sectors.water)}"
    return bool(mean > 0 and sectors.idxmax() == "water"), text


def _follows_gdp(e: Findings) -> Verdict:
    r = indicators()[INDICATORS].corrwith(e.national())
    return r.abs().idxmax() == "income", "correlations: " + ", ".join(
        f"{_named(k)} {x:.2f}" for k, x in r.items()
    )


def _rises(e: Findings) -> Verdict:
    early, late = (e.national(year=year) for year in YEARS)
    text = f"{rounded(early.sum())} to {rounded(late.sum())}; "
    text += f"higher in {(late > early).sum()} of {len(late)} countries"
    return bool(late.sum() > early.sum() and (late > early).mean() > 0.5), text


def _elasticity(e: Findings) -> Verdict:
    people = indicators()
    poorer = people.index[
        people.income_per_head < 1000 * people.income.sum() / people.population.sum()
    ]
    before, after = (
        e.national(x)[poorer].sum() / e.national(x).sum() for x in ("tol_linear", ELASTIC)
    )
    return bool(
        after > before
    ), f"share of countries poorer than the world: {before:.0%} to {after:.0%}"


CLAIMS: dict[str, Callable[[Findings], Verdict]] = {
    "Uncertainty raises the sum of the sectors": lambda e: _uncertainty(e, "sectoral"),
    "Uncertainty raises the sum under Tol's function": lambda e: _uncertainty(e, "tol_linear"),
    "The sectors give less than Tol's function": _sectors_give_less,
    "Lower time preference and risk aversion raise the sum": _preferences,
    "China, Russia and the USA lead": _leaders,
    "India gains, through CO2 fertilisation": _india,
    "Russia loses through water": _russia,
    "The cost follows GDP more than population, income per head or temperature": _follows_gdp,
    "The cost rises by 2100": _rises,
    "A negative income elasticity moves the cost to poorer countries": _elasticity,
}


def judge(findings: Findings) -> pd.DataFrame:
    rows = [(claim, *test(findings)) for claim, test in CLAIMS.items()]
    return pd.DataFrame(rows, columns=["claim", "holds", "evidence"])
