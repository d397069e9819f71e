"""Five sectors from recent studies. Where two studies are rivals, each draw takes one of them.

As in GIVE, the losses are levels, which do not slow growth.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Conditions
from bayes_fund.dynamics.damages import give
from bayes_fund.dynamics.damages.base import WHOLE, About, Body, Damage, Outcome, Setting
from bayes_fund.dynamics.damages.studies import coasts, crops, deaths, labour
from bayes_fund.dynamics.graph import Named, Tensor, Tensors, number

# By sector, the words that its parameters need in `priors/`.
NEEDS = {
    "mortality": ("mortality_studies", "valued_lives", "warming_patterns"),
    "labour": ("labour_studies", "falling_farm_share"),
    "agriculture": ("crop_yields", "falling_farm_share"),
    "energy": (),
    "coasts": ("coast_studies",),
}
RIVALS = {
    "mortality": ("carleton", "bressler"),
    "labour": ("rode", "moore"),
    "coasts": ("ciam", "pyciam"),
}
HIGH_SEA = "sea_beyond_studies"


def choice_parameter(sector: str) -> str:
    """The parameter that says which of the sector's two studies a draw takes."""
    return f"study_of_{sector}"


def chosen(choice: Tensor, first: Tensor, second: Tensor) -> Tensor:
    """The first study's figure below a `choice` of ½, and the second's above.

    At ½ itself, which is the best guess, it is their mean.
    """
    weight = pt.switch(choice < 0.5, number(0), pt.switch(choice > 0.5, number(1), number(0.5)))
    return (1 - weight) * first + weight * second


@dataclass(frozen=True)
class Sectors2026(Body):
    takes_sectors = True
    reads_yearly = ("death_rate",)
    about = About(
        source="Deaths by Carleton et al. (2022) or Bressler et al. (2021); labour by Rode et al. "
        "(2024) or Moore et al. (2026); crops by Moore et al. (2026); coasts by Diaz (2016) or "
        "Depsky et al. (2023); energy by Clarke et al. (2018)",
        covers="deaths from temperature, work in the heat, crops and coasts by country, and "
        "spending on energy for 12 regions. Carleton’s deaths include the cost of adapting, as "
        "equivalent deaths, and the two studies of deaths disagree about which countries are harmed",
        leaves_out="storms, wildfire, nature, disease, any failure to protect coasts, and any "
        "effect on growth",
        checked="In part: deaths, Rode's labour, CIAM's coasts and energy, but not Moore's crops "
        "and labour. The fit to pyCIAM is about twice its source",
        warming_limit=5.0,
        beyond="about the highest in the studies of deaths and labour, which make most of the "
        "cost. Past it, their curves are extrapolated, as are those of crops past 4 °C",
    )

    @property
    def sectors(self) -> tuple[str, ...]:
        return tuple(name for name in NEEDS if name not in self.dropped)

    @property
    def rivals(self) -> Mapping[str, tuple[str, str]]:
        return {name: pair for name, pair in RIVALS.items() if name in self.sectors}

    @property
    def counts_deaths(self) -> bool:
        return "mortality" in self.sectors

    @property
    def needs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(word for name in self.sectors for word in NEEDS[name]))

    @property
    def limits(self) -> dict[str, str]:
        meaning = (
            f"the sea rose more than {coasts.HIGHEST_RISE} m by {coasts.LAST_STUDIED_YEAR}, "
            "which is past the range of the studies of coasts"
        )
        return {HIGH_SEA: meaning} if "coasts" in self.sectors else {}

    @property
    def units(self) -> dict[str, str]:
        return {"temperature_deaths": "people a year (Carleton's include equivalent deaths)"}

    @property
    def reads(self) -> Mapping[str, tuple[str, ...]]:
        return {
            "study_countries": (*deaths.COLUMNS, *labour.COLUMNS, *coasts.COLUMNS),
            "moore_crops": crops.POINTS,
            "moore_labour": WHOLE,
            "warming_patterns": WHOLE,
            "evidence_countries": ("energy_pct_per_degree",),
        }

    def _year(self, setting: Setting, now: Conditions, last: Named, drivers: Named) -> Outcome:
        p, c, society = setting.p, setting.c, now.society
        losses: Tensors = {}
        by_study: Tensors = {}
        stocks: Tensors = {}
        details: Tensors = {}
        if "mortality" in self.sectors:
            people = {
                "carleton": deaths.carleton_deaths(setting, now),
                "bressler": deaths.bressler_deaths(setting, now, drivers.death_rate),
            }
            details["temperature_deaths"] = chosen(p.study_of_mortality, *people.values())
            for study, dead in people.items():
                by_study[study] = give.mortality_loss(
                    dead, p.life_in_years_of_income, society.income_per_head
                )
        if "labour" in self.sectors:
            for study, share in labour.by_study(setting, now).items():
                by_study[study] = share * society.income
        if "agriculture" in self.sectors:
            losses["agriculture"] = crops.loss(setting, now) * society.income
        if "energy" in self.sectors:
            warming = now.weather.warming
            losses["energy"] = give.energy_loss(c.energy_pct_per_degree, warming, society.income)
        if "coasts" in self.sectors:
            rise = coasts.sea_rise(setting, now)
            for study, share in coasts.by_study(c, rise).items():
                by_study[study] = share * society.income
            too_high = (rise > coasts.HIGHEST_RISE) & (now.year <= coasts.LAST_STUDIED_YEAR)
            stocks[HIGH_SEA] = pt.maximum(last.tensors[HIGH_SEA], too_high)
        for sector, (first, second) in self.rivals.items():
            choice = p.tensors[choice_parameter(sector)]
            losses[sector] = chosen(choice, by_study[first], by_study[second])
        return Outcome(
            {name: losses[name] for name in self.sectors},
            valued_deaths=details.get("temperature_deaths", 0.0),
            by_study=by_study,
            stocks=stocks,
            details=details,
        )

    def bind(self, setting: Setting) -> Damage:
        return Damage(dict.fromkeys(self.limits, 0.0), partial(self._year, setting))
