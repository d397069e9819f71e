"""How many digits of each output a run stores."""

import numpy as np

from bayes_fund.inputs.scenarios import Arrays
from bayes_fund.storage.netcdf import rounded_to_bits

# Most of a file is these draws, so they keep only so many binary digits, in single precision.
# 20 is within 5e-7. 12 is within about 1e-4, for those that are only drawn or given as shares.
SINGLE_PRECISION = {
    "nscc_sector": 20,
    "nscc_study": 20,
    "extra_deaths": 12,
    "nscc_extrapolated": 12,
    "income_per_head": 12,
    "loss_share": 12,
}
# These keep 24, which is within 3e-8. Costs and parameters are kept exactly.
SHORTENED = ("anchor_income", "temperature", "co2", "sea_level", "co2_emissions")
BITS = SINGLE_PRECISION | dict.fromkeys(SHORTENED, 24)


def as_stored(batch: Arrays) -> Arrays:
    """With only the digits that are stored."""
    kept = dict(batch)
    for name in batch.keys() & BITS:
        kept[name] = rounded_to_bits(batch[name], BITS[name])
        if name in SINGLE_PRECISION:
            with np.errstate(over="ignore"):
                kept[name] = kept[name].astype(np.float32)
    return kept
