"""The IAMC template of IIASA's scenario databases, wide or long."""

from bayes_fund.readers.labels.plan import PublisherLayout
from bayes_fund.readers.labels.vocabulary import says


def _recognises(keys: list[str]) -> bool:
    return {"region", "variable"} <= set(keys)


def _gloss(key: str, text: str) -> str | None:
    """A bar opens a part of a variable, except where it says how GDP is converted or divided."""
    top, *below = text.split("|")
    said = [says(part) for part in below if part.strip().upper() != "MER"]
    is_part = any(not (x.ppp or x.per_head or x.constant or x.current or x.rate) for x in said)
    if key == "variable" and says(top).names == "gdp" and is_part:
        return f"{top}, one sector: {' '.join(below)}"
    return None


LAYOUT = PublisherLayout(_recognises, gloss=_gloss)
