"""The bodies of evidence on damages, a file or folder each. A new one needs a line in `BODIES`."""

from bayes_fund.dynamics.damages.base import Body
from bayes_fund.dynamics.damages.burke import Burke
from bayes_fund.dynamics.damages.coacch import Coacch
from bayes_fund.dynamics.damages.give import Give
from bayes_fund.dynamics.damages.kalkuhl_wenz import KalkuhlWenz
from bayes_fund.dynamics.damages.sectoral import Sectoral
from bayes_fund.dynamics.damages.studies.body import Sectors2026

# The aggregate curves are not here: a fit or a table of published ones decides their forms.
BODIES: dict[str, Body] = {
    "sectoral": Sectoral(),
    "give": Give(),
    "sectors2026": Sectors2026(),
    "coacch": Coacch(),
    "kalkuhl_wenz": KalkuhlWenz(),
    "burke": Burke(),
}
