import pytest

from bayes_fund.inputs import scenarios, wording
from bayes_fund.inputs.damages import described_bodies
from bayes_fund.inputs.experiment import GASES
from bayes_fund.inputs.recipes import built_in_models


@pytest.mark.parametrize(
    ("names", "label"),
    [
        (described_bodies(), wording.body),
        (built_in_models(), wording.recipe),
        (GASES, wording.gas),
        (scenarios.SCENARIOS, wording.scenario),
        (scenarios.pathways(), wording.emissions),
    ],
)
def test_every_built_in_name_has_words_of_its_own(names, label):
    labels = {label(name) for name in names}
    assert len(labels) == len(names) and not labels & set(names)


@pytest.mark.parametrize(
    ("spec", "label"),
    [
        ("ramsey:0.03,1", "3% time preference, risk aversion 1"),
        ("Ramsey: 0.007, 1.45", "0.7% time preference, risk aversion 1.45"),
        ("ramsey:0,2,world", "0% time preference, risk aversion 2, on the world’s income"),
        ("constant:0.025", "2.5% constant rate"),
        ("epa:2.0", "US EPA’s 2% rule"),
        ("epa:1.5,own", "US EPA’s 1.5% rule, on each place’s own income"),
        (
            "equity:0.01,1,IND",
            "1% time preference, risk aversion 1, equity weights, on the income of India",
        ),
    ],
)
def test_rules_in_words(spec, label):
    assert wording.rule(spec) == label


def test_a_name_of_the_users_stays_as_written():
    assert wording.body("fits/my_fit") == "fits/my_fit"
    assert wording.recipe("my_recipe.toml") == "my_recipe.toml"


def test_only_common_words_are_lowered_in_a_sentence():
    assert wording.in_sentence(wording.body("bma")) == "the average of fitted curves"
    assert wording.in_sentence(wording.body("burke")).startswith("Burke")
