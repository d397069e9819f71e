"""What one more tonne of CO2 costs each of 198 countries, and how sure we can be.

The names in `__all__` are the public interface. They load on first use, so that importing the
package, and the command's `--help`, stay quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

from bayes_fund._version import __version__ as __version__
from bayes_fund.errors import BayesFundWarning as BayesFundWarning
from bayes_fund.errors import InputError as InputError
from bayes_fund.errors import RunError as RunError

if TYPE_CHECKING:
    from bayes_fund.jobs.appraise import appraise as appraise
    from bayes_fund.jobs.atlas import atlas as atlas
    from bayes_fund.jobs.calibrate import calibrate as calibrate
    from bayes_fund.jobs.compare import compare as compare
    from bayes_fund.jobs.decompose import decompose as decompose
    from bayes_fund.jobs.evidence import evidence as evidence
    from bayes_fund.jobs.fit_damages import fit_damages as fit_damages
    from bayes_fund.jobs.fit_growth import fit_growth as fit_growth
    from bayes_fund.jobs.model import build_model as build_model
    from bayes_fund.jobs.model import register_damage_form as register_damage_form
    from bayes_fund.jobs.model import register_sector as register_sector
    from bayes_fund.jobs.prices import prices as prices
    from bayes_fund.jobs.reproduce import reproduce as reproduce
    from bayes_fund.jobs.run import run as run
    from bayes_fund.results.appraisal import Appraisal as Appraisal
    from bayes_fund.results.atlas import Atlas as Atlas
    from bayes_fund.results.base import load as load
    from bayes_fund.results.calibration import Calibration as Calibration
    from bayes_fund.results.comparison import Comparison as Comparison
    from bayes_fund.results.damage_fit import DamageFit as DamageFit
    from bayes_fund.results.decomposition import Decomposition as Decomposition
    from bayes_fund.results.evidence import Evidence as Evidence
    from bayes_fund.results.growth_fit import GrowthFit as GrowthFit
    from bayes_fund.results.prices import Prices as Prices
    from bayes_fund.results.reproduction import Reproduction as Reproduction
    from bayes_fund.results.run import Result as Result

_HOMES = {
    "run": "jobs.run",
    "decompose": "jobs.decompose",
    "evidence": "jobs.evidence",
    "atlas": "jobs.atlas",
    "compare": "jobs.compare",
    "appraise": "jobs.appraise",
    "prices": "jobs.prices",
    "calibrate": "jobs.calibrate",
    "fit_damages": "jobs.fit_damages",
    "fit_growth": "jobs.fit_growth",
    "reproduce": "jobs.reproduce",
    "build_model": "jobs.model",
    "register_damage_form": "jobs.model",
    "register_sector": "jobs.model",
    "load": "results.base",
    "Result": "results.run",
    "Decomposition": "results.decomposition",
    "Evidence": "results.evidence",
    "Atlas": "results.atlas",
    "Comparison": "results.comparison",
    "Appraisal": "results.appraisal",
    "Prices": "results.prices",
    "Calibration": "results.calibration",
    "DamageFit": "results.damage_fit",
    "GrowthFit": "results.growth_fit",
    "Reproduction": "results.reproduction",
}
__all__ = ["BayesFundWarning", "InputError", "RunError", "__version__"]
__all__ += _HOMES


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(importlib.import_module(f"bayes_fund.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'bayes_fund' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
