"""Dengue, malaria and schistosomiasis, which recede quickly as incomes rise."""

import pytensor.tensor as pt

from bayes_fund.dynamics.conditions import Conditions
from bayes_fund.dynamics.damages.fund.base import Impact, Sector, by_population
from bayes_fund.dynamics.damages.fund.valuation import at_risk, toll
from bayes_fund.dynamics.graph import Named, Tensors, power

DISEASES = ("dengue", "malaria", "schistosomiasis")


class VectorBorne(Sector):
    """Deaths as a power of warming, valued with their illness in billion US$. FUND 3.9."""

    reports = DISEASES
    reads = ("malaria_share",)

    def exposure(self, p: Named, now: Conditions) -> Tensors:
        s = now.society
        health = s.without_relapse() if self.observed else s
        vulnerable = s.population * health.development(p.vector_borne_income_elasticity)
        exposed: Tensors = {}
        for disease in DISEASES:
            exposed |= at_risk(p, s, disease, vulnerable, getattr(p, f"{disease}_illness"))
        return exposed

    def weights(self, geography: Named, exposed: Named) -> Tensors:
        # Observed deaths already reflect poverty, so they replace the income term in 2018.
        weight = geography.malaria_share / exposed.malaria_people
        weights = {"malaria_people": weight, "malaria_value": weight}
        for disease in ("dengue", "schistosomiasis") if self.observed else ():
            weights |= by_population(geography, exposed, disease)
        return weights

    def impact(self, p: Named, now: Conditions, exposed: Named, last: Named) -> Impact:
        responses = {}
        for disease in DISEASES:
            warmed = power(now.weather.local_warming, getattr(p, f"{disease}_exponent"))
            # A disease that warming suppresses can at most vanish.
            change = pt.maximum(getattr(p, f"{disease}_sensitivity") * warmed, -1)
            responses[disease] = getattr(p, f"{disease}_mortality") * change
        deaths, costs = toll(exposed, responses)
        return Impact(nonmarket=costs, deaths=deaths)
