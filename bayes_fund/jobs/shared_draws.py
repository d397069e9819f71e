"""What the jobs that make several runs on the same draws share."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from bayes_fund.analysis import effects, worlds
from bayes_fund.dynamics.social_cost import EXTRAPOLATED, LIMIT
from bayes_fund.engine.execution import Session
from bayes_fund.engine.workers import Batch, Job, split
from bayes_fund.errors import InputError
from bayes_fund.inputs.recipes import TABLE_OPTIONS
from bayes_fund.inputs.scenarios import Arrays


def refuse(command: str, given: Mapping[str, Any], *names: str) -> None:
    """Keywords of `run` that mean nothing to `command`."""
    for name in ("precision", "no_sector_draws", *names):
        if given.get(name):
            raise InputError(f"`{command}` takes no --{name.replace('_', '-')}.")


def frames_in(given: Mapping[str, Any]) -> dict[str, pd.DataFrame]:
    return {key: x for key in TABLE_OPTIONS if isinstance(x := given.get(key), pd.DataFrame)}


@dataclass(frozen=True)
class Drawn:
    """A finished run. A best-guess run has that as its one draw."""

    work: Session
    job: Job
    batches: list[Batch]
    guess: Arrays
    asked: int | None = None  # how many of its rules the user asked for, if others follow them

    @classmethod
    def of(cls, work: Session, job: Job, name: str, label: str, *keep: str) -> "Drawn":
        """`name` is unique in the session, and `label` is shown beside the progress."""
        options = job.experiment.options
        guess = work.simulator(job).best_guess()
        keep += ("temperature", *(x for x in guess if x.startswith(LIMIT)))
        if EXTRAPOLATED in guess:
            keep = tuple(dict.fromkeys((*keep, "nscc", EXTRAPOLATED)))
        ranges = split(0 if options.best_guess else options.draws, work.how.batch_size)
        batches = [Batch(x, name, keep=keep) for x in ranges]
        work.compute(job, batches, label)
        return cls(work, job, batches, guess)

    def __getitem__(self, name: str) -> np.ndarray:
        return self.work.read(self.batches, name) if self.batches else self.guess[name][None]

    @property
    def count(self) -> int:
        return self.batches[-1].draws.stop if self.batches else 1

    @property
    def ranges(self) -> list[range]:
        """The draws of each batch. To read one at a time keeps memory from growing with the draws."""
        return [batch.draws for batch in self.batches] or [range(1)]

    def part(self, name: str, draws: range) -> np.ndarray:
        """Some draws of one output."""
        if not self.batches:
            return self[name]
        own = [x for x in self.batches if x.draws.start < draws.stop and draws.start < x.draws.stop]
        skipped = draws.start - own[0].draws.start
        return self.work.read(own, name)[skipped : skipped + len(draws)]

    @cached_property
    def world_costs(self) -> effects.Costs | None:
        if EXTRAPOLATED not in self.guess:
            return None
        bound, pieces = self.job.experiment.options.bound if self.batches else None, []
        for draws in self.ranges:
            raw, part = (self.part(x, draws)[..., : self.asked] for x in ("nscc", EXTRAPOLATED))
            pieces.append(effects.world_costs(raw, part, bound))
        return effects.joined(pieces, axis=0)

    @cached_property
    def hottest(self) -> np.ndarray:
        """Each draw's peak warming."""
        return np.concatenate([self.part("temperature", x).max(axis=1) for x in self.ranges])

    @property
    def effects(self) -> list[str]:
        """A clause for whatever moves the world's mean by much. `effects.warning` joins them."""
        experiment = self.job.experiment
        limits = {
            words: self[LIMIT + name]
            for name, words in experiment.structure(1).limits.items()
            if LIMIT + name in self.guess
        }
        bound = experiment.options.bound
        warming_limit = experiment.damages.attributes["damage_data_limit"]
        return effects.notable(self.world_costs, limits, self.hottest, warming_limit, bound)

    @property
    def cautions(self) -> list[str]:
        return effects.warning({"": self.effects})

    @property
    def median_warming(self) -> float:
        return worlds.median_warming(self["temperature"], self.job.experiment.options.last_year)


def by_run(found: Mapping[str, list[str]]) -> list[str]:
    """Each warning once, after the names of the runs that it concerns unless that is all."""
    whose: dict[str, list[str]] = {}
    for name, texts in found.items():
        for text in dict.fromkeys(texts):
            whose.setdefault(text, []).append(name)
    return [
        text if len(names) == len(found) else f"{', '.join(names)}: {text}"
        for text, names in whose.items()
    ]


def rooted(
    attributes: Mapping[str, Any], groups: Mapping[str, xr.Dataset], **instead: Any
) -> xr.DataTree:
    """`instead` replaces those of one run's `attributes` that must speak for all the runs."""
    root = {**attributes, **{name: json.dumps(x) for name, x in instead.items()}}
    return xr.DataTree.from_dict({"/": xr.Dataset(attrs=root), **groups})
