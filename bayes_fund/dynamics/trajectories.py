"""Every variable of one draw, by year."""

import pytensor.tensor as pt

from bayes_fund.dynamics.graph import Named, Tensor, Tensors, expand
from bayes_fund.dynamics.model import DOLLARS, Model
from bayes_fund.dynamics.world import Year

SOCIETY = (
    "income",
    "population",
    "income_per_head",
    "area",
    "density",
    "old_share",
    "urban_share",
    "energy_efficiency",
)


def trajectories(model: Model) -> Tensors:
    """Of the first draw. The names' prefixes say which further axes they have."""

    def observe(year: Year, weights: list[Tensor], _: Named) -> tuple[Tensors, Tensors]:
        society, outcome, weather = year.conditions.society, year.outcome, year.conditions.weather
        places = {
            **{name: getattr(society, name) for name in SOCIETY},
            **{n: year.state[n] for n in ("capital", "carbon_intensity") if n in year.state},
            "market_loss": outcome.market_loss,
            "deaths": outcome.deaths,
            "land_lost": outcome.land_lost,
            **outcome.details,
        }
        if year.national:
            places |= {
                "fossil_co2": year.national.co2,
                "cut": year.cut.share,
                "abatement_cost": year.cut.cost,
            }
        world = {
            **{name: x for name, x in year.climate.items() if name != "temperature_2010"},
            **{f"{gas}_emissions": x for gas, x in year.emissions._asdict().items()},
            "sea_level": weather.sea_level,
        }
        for name, x in outcome.stocks.items():
            if not name.startswith("_"):
                (world if x.type.shape[-1] == 1 else places)[name] = x

        def per_tonne(x: Tensor) -> Tensor:
            return ((x[1:] - x[:1]) / model.c.pulse_tonnes)[:, 0]

        def by_run(x: Tensor) -> Tensor:
            """Of the world. Picking one place's value instead would leave it to the slow compiler."""
            return expand(x, (*model.shape[:2], 1))

        return {}, {
            **{f"place/{n}": model.base(x)[0] for n, x in places.items()},
            **{f"world/{n}": by_run(x)[0, 0, 0] for n, x in world.items()},
            **{f"loss/{n}": model.base(x)[0] for n, x in outcome.losses.items()},
            **{
                f"marginal/{n}": DOLLARS * per_tonne(expand(x, model.shape))
                for n, x in outcome.losses.items()
            },
            "marginal_warming": per_tonne(by_run(weather.warming))[:, 0],
            "weight": pt.stack([expand(x, model.shape[1:])[0] for x in weights]),
        }

    paths = model.run(observe, {})
    begun = model.yearly["year"][:, None] >= model.c.emission_year
    factor = paths.records.pop("weight")[:, :, None] / paths.anchor_weight[:, :, 0]
    return paths.records | {"discount_factor": begun[:, None, :, None] * factor}
