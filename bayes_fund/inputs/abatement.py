"""The carbon taxes of a run, and the cost of the cuts that they cause."""

import xarray as xr

from bayes_fund.dynamics.economy.abatement import Abatement
from bayes_fund.inputs.options import Options
from bayes_fund.inputs.part import Part, Sources


def settled(options: Options) -> tuple[Options, list[str]]:
    return options, []


def load(options: Options, sources: Sources) -> Part[Abatement]:
    return Part(Abatement())


def restore(options: Options, tree: xr.DataTree) -> Part[Abatement]:
    return Part(Abatement())
