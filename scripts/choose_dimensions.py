"""Choose the Sobol' dimensions of `sobol_dimensions = "fitted"`: python -m scripts.choose_dimensions

A pilot run of independent draws shows how much of the variance of each cost comes from pairs and
triples of parameters. Each parameter then takes, in turn, the dimension that leaves the least of
that in a mean. To run this again is to change every draw, so a released recipe needs a new table.
"""

from collections import Counter, defaultdict
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import ndtri

from bayes_fund import bundled
from bayes_fund.analysis import statistics
from bayes_fund.engine import dimensions, draws
from bayes_fund.engine.workers import Batch, Job, split
from bayes_fund.inputs.experiment import Experiment, prepare
from bayes_fund.readers.places import REGIONS

PILOT, DRAWS = {"sampling": "random", "seed": 9001}, 6144  # no benchmark uses this seed
WORLD = [
    "cooling_exponent",
    "climate_draw",
    "cooling_income_elasticity",
    "growth_world_1",
    "growth_draw",
    "water_exponent",
    "policy_co2_level",
    "agriculture_income_elasticity",
    "growth_world_2",
    "policy_ch4_level",
    "water_technical_progress",
    "value_of_life_income_elasticity",
    "water_income_elasticity",
]
BY_REGION = [
    "cooling_benchmark",
    "agriculture_level_square",
    "water_benchmark",
    "fertilisation_benchmark",
    "agriculture_level_linear",
    "growth_region_1",
]
BY_COUNTRY = (*dimensions.BY_COUNTRY, "growth_country_2")
LARGEST = ("CHN", "IND", "USA")  # their own shocks also move the world's cost
BY_RULE = (0.35, 0.15, 0.5)  # the heavier its tails, the more a default rule counts
BY_POINTS = (0.2, 1.0, 0.3)  # likewise for `dimensions.JUDGED_BITS`: 1,000 draws are 8 times 125
LEAST_SHARE, SWEEPS = 1e-4, 6
# Other damages and worlds have other interactions, and no two parameters should move together.
AMONG_LEADING, AMONG_ALL = 0.03, 2e-5

type Key = tuple[str, str]  # a parameter, and its region or country if it has one
type Shares = dict[tuple[Key, ...], float]


def _normal_scores(experiment: Experiment) -> dict[Key, np.ndarray]:
    """Of the pilot's draws."""
    joints = {x.name: x for x in experiment.joints}
    found: dict[Key, np.ndarray] = {}
    kinds = {("",): WORLD, tuple(REGIONS): BY_REGION, experiment.places.codes: BY_COUNTRY}
    for labels, names in kinds.items():
        for name in names:
            if name in joints:
                order = joints[name].order
                rows = draws.joint_rows(experiment, joints[name], range(DRAWS), ())
                ranks = (rows if order is None else order[rows]).argsort().argsort()
                u = (ranks[:, None] + 0.5) / DRAWS
            else:
                shape = experiment.parameters[name].prior["lower"].shape
                u = draws.stream(experiment, name, range(DRAWS), False, shape).reshape(DRAWS, -1)
            found |= {(name, label): ndtri(u[:, k]) for k, label in enumerate(labels)}
    return found


def _shares(costs: np.ndarray, scores: dict[Key, np.ndarray]) -> Shares:
    """Of the variance of `costs`, by (draw, rule), that is due to each pair and triple."""
    keys, z = list(scores), np.array(list(scores.values()), np.float32)
    bends = (z**2 - 1) / np.sqrt(np.float32(2))
    rest = ((costs - costs.mean(axis=0)) / costs.std(axis=0)).astype(np.float32)

    def taken_out(shapes: np.ndarray) -> np.ndarray:
        """The share that each shape explains, less what chance alone would give it."""
        nonlocal rest
        slopes, chance = shapes @ rest / DRAWS, shapes**2 @ rest**2 / DRAWS**2
        rest = rest - shapes.T @ np.where(slopes**2 > 4 * chance, slopes, 0)
        return np.asarray((slopes**2 - chance) @ BY_RULE)

    order = np.argsort(-(taken_out(z) + taken_out(bends)))
    a, b = np.triu_indices(len(keys), 1)
    pairs = taken_out(z[a] * z[b]) + taken_out(bends[a] * z[b]) + taken_out(z[a] * bends[b])
    i, j, k = np.array(list(combinations(order[:14], 3))).T
    groups = [*zip(a, b, strict=True), *zip(i, j, k, strict=True)]
    found = zip(groups, [*pairs, *taken_out(z[i] * z[j] * z[k])], strict=True)
    return {tuple(keys[n] for n in group): x for group, x in found if x > LEAST_SHARE}


def _interactions(experiment: Experiment, costs: np.ndarray) -> Shares:
    """The world's cost counts as much as all countries' together."""
    scores, places = _normal_scores(experiment), experiment.places
    regions = dict(zip(places.codes, np.array(list(REGIONS))[places.region_index], strict=True))
    large = {*LARGEST, *(regions[code] for code in LARGEST), "WEU", "FSU"}
    of_world = {
        key: x
        for key, x in scores.items()
        if key[1] in ("", *large) and key[0] != "growth_country_2"
    }
    found = Counter(_shares(costs.sum(axis=1), of_world))
    for k, code in enumerate(places.codes):
        own = {key: x for key, x in scores.items() if key[1] in ("", regions[code], code)}
        found.update({g: x / len(places.codes) for g, x in _shares(costs[:, k], own).items()})
    leading = [keys[0] for keys in dimensions.leading_keys()]
    for (i, first), (j, second) in combinations(enumerate(leading, 1), 2):
        found.update({(first, second): AMONG_LEADING / (i * j)})
    return dict(found)


def chosen(interactions: Shares) -> dict[Key, int]:
    signatures = dimensions.signatures()
    signatures = signatures / signatures[0, 0]
    points = np.repeat(BY_POINTS, [2**bits for bits in dimensions.JUDGED_BITS])
    partners: dict[Key, list[tuple[float, list[Key]]]] = defaultdict(list)
    for group, share in interactions.items():
        for key in group:
            partners[key].append((share, [x for x in group if x != key]))
    found: dict[Key, int] = {}
    for key in sorted(partners, key=lambda x: -sum(share for share, _ in partners[x])) * SWEEPS:
        found.pop(key, None)
        alone = [x for other, x in found.items() if other[0] not in BY_COUNTRY]
        uneven = AMONG_ALL * signatures[alone].sum(axis=0) / (1 + 100 * (key[0] in BY_COUNTRY))
        for share, others in partners[key]:
            if all(x in found for x in others):
                uneven += share * signatures[[found[x] for x in others]].prod(axis=0)
        left = signatures @ (points * uneven)
        left[alone] = np.inf
        found[key] = int(left.argmin())
    for first, *alike in dimensions.leading_keys():
        found |= dict.fromkeys(alike, found[first])
    return found


def pilot_costs(job: Job) -> np.ndarray:
    """By (draw, country, rule)."""
    return np.concatenate([job.run(Batch(x))["nscc"][:, :, 0] for x in split(DRAWS, 64)])


def main() -> None:
    job = Job(prepare(PILOT))
    costs = statistics.bounded(pilot_costs(job), job.experiment.options.bound)
    rows = [(*key, x) for key, x in sorted(chosen(_interactions(job.experiment, costs)).items())]
    table = pd.DataFrame(rows, columns=["parameter", "place", "dimension"])
    table.to_csv(bundled.MODELS / dimensions.FITTED, index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
