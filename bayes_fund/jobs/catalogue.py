"""The jobs and their options, as the commands, the docstrings and the reference describe them."""

import inspect
import re
import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from types import NoneType
from typing import Annotated, Any, NamedTuple, Union, get_args, get_origin

from bayes_fund.jobs import keywords
from bayes_fund.jobs.keywords import GROUPS, Described

DOCSTRING_WIDTH = 88
FLAG = re.compile(r"--([a-z][a-z-]*[a-z])")


class Keyword(NamedTuple):
    name: str
    annotation: Any
    about: Described

    @property
    def flag(self) -> str | None:
        return "--" + self.name.replace("_", "-") if self.about.flag == "" else self.about.flag

    @property
    def for_commands(self) -> str:
        return f"{self.about.text} Repeatable." if self.about.repeatable else self.about.text

    @property
    def for_python(self) -> str:
        text = FLAG.sub(lambda flag: f"`{flag[1].replace('-', '_')}`", self.about.text)
        several = "It may be a list." if self.about.repeatable else ""
        return " ".join(filter(None, [text, self.about.in_python or several]))

    @property
    def typed_as(self) -> type:
        """What the command line makes of its value: a switch, a number or text."""
        is_union = get_origin(self.annotation) in (Union, type(int | None))
        members = set(get_args(self.annotation)) - {NoneType} if is_union else {self.annotation}
        return next((kind for kind in (bool, int, float) if members == {kind}), str)


@dataclass(frozen=True)
class Command:
    summary: str
    shared: type  # the TypedDict of its keywords
    own: Mapping[str, Any] = field(default_factory=dict)  # those that its signature names
    arguments: Mapping[str, str] = field(default_factory=dict)  # those that it cannot do without

    @property
    def keywords(self) -> list[Keyword]:
        """Group by group."""
        found = []
        for name, annotated in {**self.own, **self.shared.__annotations__}.items():
            assert get_origin(annotated) is Annotated, f"{name} needs its Described"
            found.append(Keyword(name, *get_args(annotated)))
        return sorted(found, key=lambda keyword: GROUPS.index(keyword.about.group))


POOL = {"damage": keywords.Bodies, "weight": keywords.Weight}
COMMANDS = {
    "run": Command("Draw every country's social cost of one more tonne.", keywords.RunKeywords),
    "evidence": Command(
        "Set the bodies of evidence on damages side by side, and pool them.",
        keywords.EvidenceKeywords,
        POOL,
    ),
    "atlas": Command(
        "Make one page that gives any country's cost, by gas, decade, discounting and evidence.",
        keywords.AtlasKeywords,
        POOL,
    ),
    "compare": Command(
        "Explain, step by step, why two recipes or stored runs differ.",
        keywords.CompareKeywords,
        arguments={
            "a": "Where to start: a recipe's name, your own recipe, or the result of a run.",
            "b": "Where to end, in the same way. Differences are b − a.",
        },
    ),
    "appraise": Command(
        "Value a schedule of emissions, for each country and the world.",
        keywords.AppraiseKeywords,
        {"base_year": keywords.BaseYear},
        {"file": "A table with the columns year, gas and tonnes. A cut is negative."},
    ),
    "prices": Command(
        "Find the carbon prices that countries set alone, in coalitions and all together.",
        keywords.PricesKeywords,
        {
            "coalition": keywords.Coalition,
            "stability": keywords.Stability,
            "weighted": keywords.Weighted,
        },
    ),
    "decompose": Command(
        "Find what makes the cost uncertain, and what is worth learning.",
        keywords.DecomposeKeywords,
        POOL | {"damage": keywords.DecomposedBodies},
    ),
    "fit-damages": Command(
        "Fit the eight damage functions and weigh them by their evidence.",
        keywords.FitKeywords,
        {
            "data": keywords.Estimates,
            "likelihood": keywords.Likelihood,
            "pooling": keywords.Pooling,
            "forms": keywords.Forms,
            "select": keywords.Select,
        },
    ),
    "fit-growth": Command(
        "Fit the uncertainty of growth to the record since 1960.", keywords.FitGrowthKeywords
    ),
    "calibrate": Command(
        "Condition the climate on the observations up to 2018.", keywords.CalibrateKeywords
    ),
    "reproduce": Command(
        "Compute Hwang and Tol's tables and figures, beside their own.", keywords.ReproduceKeywords
    ),
}
BUILD_MODEL = Command("Build the model in PyMC.", keywords.ModelKeywords)


def _signature(function: Callable[..., Any], command: Command) -> inspect.Signature:
    """With each keyword by name, in place of `**given`, and with plain types."""
    signature = inspect.signature(function)
    types = {keyword.name: keyword.annotation for keyword in command.keywords}
    parameters = [
        x.replace(annotation=types.get(x.name, x.annotation))
        for x in signature.parameters.values()
        if x.kind is not x.VAR_KEYWORD
    ]
    for name, annotation in types.items():
        if name not in signature.parameters:
            # None leaves an option to the recipe. Only a bound of None means something else.
            default = False if annotation is bool else ... if name == "bound" else None
            kind = inspect.Parameter.KEYWORD_ONLY
            parameters.append(inspect.Parameter(name, kind, default=default, annotation=annotation))
    return signature.replace(parameters=parameters)


def _parameters_section(command: Command, signature: inspect.Signature) -> str:
    texts = {**command.arguments, **{x.name: x.for_python for x in command.keywords}}
    lines = ["Parameters", "----------"]
    for name in signature.parameters:
        lines.append(name)
        lines += textwrap.wrap(
            texts[name],
            DOCSTRING_WIDTH,
            initial_indent="    ",
            subsequent_indent="    ",
            break_on_hyphens=False,
        )
    return "\n".join(lines)


def documented[F: Callable[..., Any]](function: F) -> F:
    """Show a job's options in its signature, and in its docstring ahead of "Returns"."""
    name = function.__name__.replace("_", "-")
    command = BUILD_MODEL if name == "build-model" else COMMANDS[name]
    signature = _signature(function, command)
    function.__signature__ = signature  # type: ignore[attr-defined]
    section = _parameters_section(command, signature)
    text = inspect.cleandoc(function.__doc__ or "")
    function.__doc__ = text.replace("Returns\n---", f"{section}\n\nReturns\n---", 1)
    return function
