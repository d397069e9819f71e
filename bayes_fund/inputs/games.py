"""Who sets a carbon price with whom."""

from collections.abc import Iterable, Mapping
from itertools import combinations

from bayes_fund.errors import InputError
from bayes_fund.readers.places import countries
from bayes_fund.readers.words import listed

MOST_LEAVERS = 40  # each needs an equilibrium of its own

type AskedCoalitions = str | Iterable[str] | Mapping[str, Iterable[str]]
type Coalitions = dict[str, tuple[str, ...]]  # by name, the members' codes


def _labelled(text: str) -> str:
    """A bare list, such as "USA,CHN", is its own name. Some countries' names hold a comma too."""
    if "=" not in text and ("," in text or ";" in text):
        try:
            countries().find(text)
        except InputError:
            return f"{text}={text}"
    return text


def coalitions_of(named: AskedCoalitions | None, stability: bool) -> Coalitions:
    places = countries()
    if isinstance(named, Mapping):
        found = list(places.resolve_groups(named).items())
    else:
        texts = [named] if isinstance(named, str) else list(named or [])
        if not all(isinstance(text, str) for text in texts):
            raise InputError("Name each coalition by one text, such as 'Club=EU27,USA,CHN'.")
        found = [next(iter(places.resolve_groups(_labelled(text)).items())) for text in texts]
    for (a, of_a), (b, of_b) in combinations(dict.fromkeys(found), 2):
        if both := [code for code in of_a if code in of_b]:
            raise InputError(
                f"The coalitions {a} and {b} share {listed(both)}. A country can belong to one."
            )
        if a == b:
            raise InputError(f"Two coalitions are named {a}. Rename one.")
    coalitions = dict(found)
    if stability and not coalitions:
        raise InputError("--stability needs a --coalition.")
    if stability and (size := sum(map(len, coalitions.values()))) > MOST_LEAVERS:
        raise InputError(
            f"--stability finds an equilibrium without each member in turn. Its limit is "
            f"{MOST_LEAVERS} members, and these coalitions have {size}."
        )
    return coalitions
