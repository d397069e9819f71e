"""The rewording of stored sentences. The fixture `open_page` checks every page that a test opens."""

import pytest

from bayes_fund.inputs.options import Options
from bayes_fund.report import prose
from tests.identifiers import identifiers_in


@pytest.mark.parametrize(
    "text",
    ["under ramsey:0.03,1", "howard_sterner", "give", "add --no-bound", "on ssp2", "bma: In"],
)
def test_the_search_finds_identifiers(text):
    assert identifiers_in(text)


@pytest.mark.parametrize(
    ("stored", "shown"),
    [
        (
            "give, burke: It is hot.",
            "GIVE’s sectors; and Burke, Hsiang and Miguel (2015): It is hot.",
        ),
        ("One was clipped. --no-bound lifts that.", "One was clipped."),
        ("--bound was not applied.", "The option “bound” was not applied."),
        ("Worst in 2025, epa:2.0.", "Worst in 2025, US EPA’s 2% rule."),
        ("climate_sensitivity=3 is fixed.", "“Climate sensitivity” = 3 is fixed."),
        ("x ~ uniform(lower=0.5, upper=1)", "x lies anywhere from 0.5 to 1"),
        ("They give ssp245's forcing.", "They give SSP2-4.5's forcing."),
        ("my_gdp.csv and fits/bma lack climate_sensitivity.csv.", None),
    ],
)
def test_stored_sentences_are_reworded_and_the_users_names_are_not(stored, shown):
    assert prose.plain(stored) == (shown or stored)


def test_every_default_of_a_recipe_key_has_words():
    for key, value in Options().model_dump(exclude={"model", "discount"}).items():
        text = " and ".join(map(str, value)) if isinstance(value, tuple) else str(value)
        if key not in ("pool", "set", "priors"):
            assert not identifiers_in(prose.changes(f"{key}: {text} → {text}")), key
