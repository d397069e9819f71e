"""All of FUND's sectors: the default evidence."""

from dataclasses import dataclass

from bayes_fund.dynamics.damages.base import About
from bayes_fund.dynamics.damages.fund.evidence import FundSectors


@dataclass(frozen=True)
class Sectoral(FundSectors):
    bounded = True  # as in the paper
    about = About(
        source="FUND 3.9 (Anthoff and Tol), shared among countries as by Hwang and Tol",
        covers="19 sectors, from studies of the 1990s and 2000s for 16 regions; a country's figure "
        "is imputed from its region's by income and exposure",
        leaves_out="tipping points, wildfire, labour, conflict, and any lasting effect of heat on "
        "growth; its costs lie far below those that the US EPA published in 2023",
        checked="Yes: FUND's own 128 social costs, to 1e-6",
        warming_limit=2.5,
        beyond="the benchmark of FUND's impact studies. Past it, their curves are extrapolated",
    )
