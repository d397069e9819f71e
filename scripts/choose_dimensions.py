"""Choose the Sobol' dimensions of `sobol_dimensions = "fitted"`: python -m scripts.choose_dimensions

A pilot run of independent draws gives each country's cost, and the world's, as a sum of products. Each
parameter then takes, in turn, the dimension that leaves the least variance in their means. To run this
again is to change every draw, so a released recipe needs a new table.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri
from scipy.stats import qmc

from bayes_fund import bundled
from bayes_fund.analysis import statistics
from bayes_fund.engine import dimensions, draws
from bayes_fund.engine.dimensions import Key
from bayes_fund.engine.workers import Batch, Job, Threads, split
from bayes_fund.inputs.experiment import Experiment, prepare
from bayes_fund.readers.places import REGIONS
from scripts import product_terms
from scripts.product_terms import DIGITS, Term

PILOT, DRAWS = {"sampling": "random", "seed": 9001}, 16_384  # no benchmark uses this seed
# These scale every sector. The first five also interact, with each other and a sector's first two.
COMMON = (
    "growth_world_1 growth_country_1 climate_draw growth_draw growth_region_1 "
    "population_early_country growth_world_2 growth_country_2 growth_region_2 "
    "population_late_country policy_co2_level policy_ch4_level population_early_region "
    "growth_world_3 growth_country_3 growth_region_3 population_late_region "
    "population_early_world population_late_world"
)
LIFE = "value_of_life_income_elasticity value_of_life"
# The sectors that make nearly all the variance: what else scales each, and what may turn its sign.
SECTORS = {
    "agriculture": (
        "agriculture_income_elasticity",
        "agriculture_level_square agriculture_level_linear",
    ),
    "co2_fertilisation": ("agriculture_income_elasticity", "fertilisation_benchmark"),
    "water": ("water_exponent water_technical_progress water_income_elasticity", "water_benchmark"),
    "heating": ("heating_income_elasticity", "heating_benchmark"),
    "cooling": (
        "cooling_exponent cooling_income_elasticity energy_gain_error",
        "cooling_benchmark",
    ),
    "diarrhoea": (f"{LIFE} diarrhoea_death_exponent diarrhoea_death_elasticity", ""),
    "malaria": (f"{LIFE} vector_borne_income_elasticity malaria_exponent", ""),
}
LARGEST = ("CHN", "IND", "USA")  # their own shocks also move the world's cost

# How much each cost counts, by default rule: the heavier its tails, the more.
ALL_COUNTRIES, WORLD = (0.2, 0.1, 0.7), (0.105, 0.075, 0.12)
# Other damages and worlds have other interactions, and no two parameters should move together.
AMONG_LEADING, AMONG_ALL = 0.1, 0.02
BY_POINTS = {32: 0.03, 64: 0.15, 125: 1.0, 250: 0.2}  # in one scramble: 1,000 draws are 8 times 125
LEAST_SHARE = 0.0015  # of a cost's variance, for a term to be kept
OUT_OF_REACH = 0.05  # about the share that the terms miss, and no choice of dimensions removes
CANDIDATES, POINTS, SWEEPS = 4096, 2**DIGITS, 4
INDEPENDENT = DIGITS + 1  # a column of moments
NEARLY_ZERO = 1e-9  # stands for a moment of zero, which could not be divided out


@dataclass(frozen=True)
class Cost:
    importance: float
    terms: list[Term]


def directions() -> np.ndarray:
    """By (bit of the index, dimension). SciPy has Joe and Kuo's (2008)."""
    points, rows = qmc.Sobol(CANDIDATES, scramble=False, bits=32), []
    # In SciPy's Gray-code order, point 2^(k+1) - 1 is direction k.
    for bit in range(dimensions.INDEX_BITS):
        points.fast_forward(2 ** (bit + 1) - 1 - points.num_generated)
        rows.append(points.random(1)[0])
    return (np.array(rows) * 2.0**32).astype(np.uint32)


def _normal_scores(experiment: Experiment) -> dict[Key, np.ndarray]:
    """Of the pilot's draws."""
    joints, codes = {x.name: x for x in experiment.joints}, experiment.places.codes
    found: dict[Key, np.ndarray] = {}
    for name in " ".join([COMMON, *(" ".join(x) for x in SECTORS.values())]).split():
        if name in joints:
            order = joints[name].order
            rows = draws.joint_rows(experiment, joints[name], range(DRAWS), ())
            ranks = (rows if order is None else order[rows]).argsort().argsort()
            u = (ranks[:, None] + 0.5) / DRAWS
        else:
            shape = experiment.parameters[name].prior["lower"].shape
            u = draws.stream(experiment, name, range(DRAWS), False, shape).reshape(DRAWS, -1)
        labels = {1: ("",), len(REGIONS): tuple(REGIONS), len(codes): codes}[u.shape[1]]
        found |= {(name, label): ndtri(u[:, k]) for k, label in enumerate(labels)}
    return found


def _pilot(job: Job) -> tuple[np.ndarray, np.ndarray]:
    """Within the bound: costs by (draw, country, rule), and the same by sector of `SECTORS`."""
    experiment = job.experiment
    kept = [experiment.damages.equations.sectors.index(name) for name in SECTORS]
    costs = np.empty((DRAWS, len(experiment.places.codes), len(experiment.options.discount)))
    sectors = np.empty((*costs.shape, len(kept)), np.float32)
    batches = [Batch(x, keep=("nscc", "nscc_sector")) for x in split(DRAWS, 64)]
    for batch, found in Threads(None).map(job, batches):
        raw = found["nscc"][:, :, 0]
        costs[batch.draws] = statistics.bounded(raw, experiment.options.bound)
        shrink = costs[batch.draws] / raw
        sectors[batch.draws] = found["nscc_sector"][:, :, 0][..., kept] * shrink[..., None]
    return costs, sectors


def _terms(
    cost: np.ndarray,
    sectors: np.ndarray,
    scores: dict[Key, np.ndarray],
    scaled_in: Sequence[str],
    signed_in: Sequence[str],
) -> list[Term]:
    """Of one cost by draw, whose parameters are the world's and those of the places given."""

    def keys(names: str, places: Sequence[str]) -> list[Key]:
        pairs = ((name, place) for place in ("", *places) for name in names.split())
        return [key for key in pairs if key in scores]

    found: list[Term] = []
    for draws_of_sector, (own, signs) in zip(sectors.T, SECTORS.values(), strict=True):
        if np.median(abs(draws_of_sector)) == 0:  # as with malaria in a cold country
            continue
        leading = [*own.split()[:2], *COMMON.split()[:5]]
        found += product_terms.fitted(
            draws_of_sector.astype(float) / cost.std(),
            scores,
            scaling=keys(f"{own} {COMMON}", scaled_in),
            signing=keys(signs, signed_in),
            interacting=[keys(name, scaled_in)[0] for name in leading],
        )
    return [term for term in found if term.variance > LEAST_SHARE]


def _costs(job: Job) -> Iterator[Cost]:
    (costs, sectors), scores = _pilot(job), _normal_scores(job.experiment)
    places = job.experiment.places
    regions = dict(zip(places.codes, np.array(list(REGIONS))[places.region_index], strict=True))
    large = [x for code in LARGEST for x in (code, regions[code])]
    for rule, importance in enumerate(WORLD):
        summed = costs[:, :, rule].sum(axis=1), sectors[:, :, rule].sum(axis=1)
        yield Cost(importance, _terms(*summed, scores, list(dict.fromkeys(large)), list(REGIONS)))
    for k, code in enumerate(places.codes):
        own = list(dict.fromkeys([code, regions[code]]))
        for rule, importance in enumerate(ALL_COUNTRIES):
            terms = _terms(costs[:, k, rule], sectors[:, k, rule], scores, own, own)
            yield Cost(importance / len(places.codes), terms)
    leading = {keys[0]: 0.5 / rank**0.5 for rank, keys in enumerate(dimensions.leading_keys(), 1)}
    yield Cost(AMONG_LEADING, [product_terms.log_normal(leading)])
    shared = [key for key in [*scores, *leading] if not dimensions.is_national(key)]
    yield Cost(AMONG_ALL, [product_terms.log_normal(dict.fromkeys(shared, 0.05))])


def _pairs_of_points() -> np.ndarray:
    """How often two points of a scramble differ by each point, per point and weighed `BY_POINTS`."""
    found = np.zeros(POINTS)
    for count, weight in BY_POINTS.items():
        differences = np.arange(count)[:, None] ^ np.arange(count)
        found += weight * np.bincount(differences.ravel(), minlength=POINTS) / count
    return found


def _with_independent(moments: np.ndarray) -> np.ndarray:
    """With a column for two independent points, which share k digits with chance 1 / 2^(k+1)."""
    chances = 0.5 ** np.arange(1, DIGITS + 2).clip(max=DIGITS)
    return np.column_stack([moments, moments @ chances + NEARLY_ZERO])


def chosen(costs: Sequence[Cost]) -> dict[Key, int]:
    """The dimensions that make the sum of the logs of the costs' variances least."""
    points = dimensions.coordinates(np.arange(POINTS, dtype=np.uint32), dimensions.directions()).T
    shared_digits = product_terms.shared_digits(points)  # by (dimension, point)
    pairs = _pairs_of_points()

    terms = [term for cost in costs for term in cost.terms]
    owner = np.repeat(range(len(costs)), [len(cost.terms) for cost in costs])
    weight = np.array([term.weight for term in terms])
    squared_mean = np.array([term.squared_mean for term in terms])
    whole = sum(BY_POINTS.values()) * np.bincount(owner, [term.variance for term in terms])
    rows: dict[Key, list[int]] = defaultdict(list)
    factors: dict[Key, list[np.ndarray]] = defaultdict(list)
    for row, term in enumerate(terms):
        for key, x in zip(term.keys, term.moments, strict=True):
            rows[key].append(row)
            factors[key].append(np.where(abs(x) < NEARLY_ZERO, NEARLY_ZERO, x))
    moments = {key: _with_independent(np.array(x)) for key, x in factors.items()}

    # To begin with, each parameter is drawn independently.
    digits = dict.fromkeys(moments, np.where(np.arange(POINTS) == 0, DIGITS, INDEPENDENT))
    products = np.ones((len(terms), POINTS))
    for key, x in moments.items():
        products[rows[key]] *= x[:, digits[key]]

    importance = np.array([cost.importance for cost in costs])
    share = (importance / whole)[owner] * weight * products[:, 0]
    effect = {
        key: share[rows[key]] @ (1 - x[:, INDEPENDENT] / x[:, DIGITS]) for key, x in moments.items()
    }
    found: dict[Key, int] = {}
    for _ in range(SWEEPS):
        left = np.bincount(owner, weight * (products @ pairs - pairs.sum() * squared_mean))
        stake = (importance / (left + OUT_OF_REACH * whole))[owner] * weight
        for key in sorted(effect, key=lambda x: -effect[x]):
            found.pop(key, None)
            others = products[rows[key]] / moments[key][:, digits[key]]
            by_digits = pairs[:, None] * (others.T * stake[rows[key]] @ moments[key])
            variance = by_digits[np.arange(POINTS), shared_digits].sum(axis=1)
            variance[[x for other, x in found.items() if not dimensions.is_national(other)]] = (
                np.inf
            )
            if not dimensions.is_national(key):
                variance[list(found.values())] = np.inf
            found[key] = int(variance.argmin())
            digits[key] = shared_digits[found[key]]
            products[rows[key]] = others * moments[key][:, digits[key]]
    for first, *alike in dimensions.leading_keys():
        found |= dict.fromkeys(alike, found[first])
    return found


def main() -> None:
    np.save(bundled.MODELS / dimensions.DIRECTIONS, directions())
    found = chosen(list(_costs(Job(prepare(PILOT)))))
    rows = [(*key, x) for key, x in sorted(found.items())]
    table = pd.DataFrame(rows, columns=["parameter", "place", "dimension"])
    table.to_csv(bundled.MODELS / dimensions.FITTED, index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
