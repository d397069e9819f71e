"""The jobs' options as Typer's flags. `jobs/keywords.py` declares them."""

import inspect
from enum import StrEnum
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from bayes_fund.jobs.catalogue import Command, Keyword


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


AsFormat = Annotated[
    Format, typer.Option("--format", metavar="table|csv|json", help="How to print.")
]


def _without_python_types(parameters: list[Any]) -> list[Any]:
    """Typer would write <bool> after a switch, and <str> after an argument."""
    for parameter in parameters:
        if parameter.param_type_name == "argument" or not parameter.metavar:
            parameter.display_type_rich = lambda ctx: None
    return parameters


class PlainCommand(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_python_types(super().get_params(ctx))


class PlainGroup(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_python_types(super().get_params(ctx))


def _parameter(name: str, kind: Any, described: Any, **default: Any) -> inspect.Parameter:
    annotation = Annotated[kind, described]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=annotation, **default)


def _flag(keyword: Keyword) -> inspect.Parameter:
    about = keyword.about
    option = typer.Option(
        keyword.flag,
        metavar=about.value or None,
        help=keyword.for_commands,
        rich_help_panel=about.group,
        show_default=False,
    )
    if keyword.typed_as is bool:
        return _parameter(keyword.name, bool, option, default=False)
    kind: Any = list[str] if about.repeatable or about.once else keyword.typed_as
    return _parameter(keyword.name, kind | None, option, default=None)


def parameters(command: Command) -> list[inspect.Parameter]:
    arguments = [
        _parameter(name, str, typer.Argument(metavar=name.upper(), help=text))
        for name, text in command.arguments.items()
    ]
    return arguments + [_flag(keyword) for keyword in command.keywords if keyword.flag]
