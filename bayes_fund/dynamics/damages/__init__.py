"""The bodies of evidence on damages, a file or folder each. A new one needs a line in `BODIES`."""

from bayes_fund.dynamics.damages.base import Evidence
from bayes_fund.dynamics.damages.fund.evidence import FundSectors

# The aggregate curves are not here: a fit or a table of published ones decides their forms.
BODIES: dict[str, Evidence] = {
    "sectoral": FundSectors(),
}
