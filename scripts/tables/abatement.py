"""The cost curves of 17 detailed models.

Each is a least-squares fit to how far one model cut CO2 under the common carbon prices of Harmsen
et al. (2021), Environmental Research Letters 16, 054046, up to 400 US$ a tonne.
"""

from pathlib import Path

import pandas as pd

PARAMETERS = {
    "full_price_2050": "abatement_full_price",
    "exponent": "abatement_exponent",
    "decline_per_year": "abatement_decline",
}


def tables(sources: Path) -> dict[str, pd.DataFrame]:
    fits = pd.read_csv(sources / "policy/iam_curve_fits.csv")
    curves = fits.sort_values("cut_at_50_in_2050").rename(columns=PARAMETERS)
    return {"abatement_curves": curves[["model", *PARAMETERS.values()]]}
