"""Build `data/` and FUND's part of `priors/` from the publishers' files.

python -m scripts.build_data SOURCES [PROJECT]

Each module of `scripts/tables` that has a function `tables(sources)` adds the tables it returns.
"""

import importlib
import pkgutil
import sys
from pathlib import Path

import scripts.tables
from scripts.tables import climate, countries, evidence, fund, outlines, population, scenarios

EXACT = {"fund39_scenario", "damage_estimates", "published_damages"}


def build(sources: Path, project: Path) -> None:
    fund.write_priors(sources, project / "priors")
    world = countries.Countries(sources)
    history = climate.history(sources)
    observed = history.loc[countries.BASE_YEAR]
    base = countries.base_year(world, observed)
    tables = {
        "fund39_scenario": fund.scenario(sources),
        "deflator": countries.deflator(sources),
        "growth": scenarios.growth(world, base),
        "shares": scenarios.shares(world, base),
        "intensities": scenarios.intensities(world),
        "land_use": scenarios.land_use(world, observed.land_use_co2),
        "population_spread": population.spread(world),
        "climate_history": history.reset_index(),
        "climate_pathways": climate.pathways(sources),
        "climate_observations": climate.observations(sources),
        "climate_assessed": climate.assessed(sources),
        "damage_estimates": evidence.damage_estimates(sources),
        "published_damages": evidence.published_functions(sources),
        "paper_nscc": evidence.paper_targets(sources),
        "paper_sums": evidence.paper_sums(),
    }
    base["filled"] = [" ".join(sorted(world.filled[code])) for code in base.index]
    tables["countries"] = base.reset_index()
    for found in pkgutil.iter_modules(scripts.tables.__path__, "scripts.tables."):
        module = importlib.import_module(found.name)
        tables |= module.tables(sources) if hasattr(module, "tables") else {}
    for name, table in tables.items():
        digits = "%.15g" if name in EXACT else "%.7g"
        table.to_csv(project / "data" / f"{name}.csv", index=False, float_format=digits)
    (project / "data/outlines.json").write_text(outlines.outlines(world), encoding="utf-8")
    intercept, slope, years = scenarios.productivity_regression(world)
    print(f"Productivity growth = {intercept:.5f} {slope:+.6f} ln y, on {years} country-years")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    build(Path(sys.argv[1]), Path(sys.argv[2]) if sys.argv[2:] else Path(__file__).parents[1])
