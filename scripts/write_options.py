"""Write docs/options.md from the options' declarations: python -m scripts.write_options"""

from pathlib import Path

from bayes_fund.jobs.catalogue import COMMANDS, FLAG, Keyword
from bayes_fund.jobs.keywords import GROUPS

PAGE = Path(__file__).parents[1] / "docs/options.md"
INTRODUCTION = """\
# Options

<!-- Made by `python -m scripts.write_options` from bayes_fund/jobs/keywords.py. -->

Each option is a flag of a command, and a keyword of the Python function of the same name, with `_`
for `-`. An option that is repeatable takes a list in Python. The defaults are those of the recipe
`posterior`, and [another recipe](your-own-inputs.md#recipes) may have others.
"""


def _row(keyword: Keyword, commands: list[str]) -> str:
    name = f"`{keyword.flag} {keyword.about.value}".strip() + "`"
    if keyword.flag is None:
        name = f"`{keyword.name}=`, in Python"
    text = FLAG.sub(r"`\g<0>`", keyword.for_commands)
    if keyword.about.in_python:
        text += f" In Python: {keyword.about.in_python}"
    whose = "All" if len(commands) == len(COMMANDS) else ", ".join(f"`{x}`" for x in commands)
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in (name, text, whose)) + " |"


def page() -> str:
    keywords: dict[tuple[str, str], Keyword] = {}
    commands: dict[tuple[str, str], list[str]] = {}
    for name, command in COMMANDS.items():
        for keyword in command.keywords:
            key = keyword.name, keyword.about.text
            keywords[key] = keyword
            commands.setdefault(key, []).append(name)
    order = list(dict.fromkeys(name for name, _ in keywords))
    lines = [INTRODUCTION]
    for group in GROUPS:
        lines += [f"## {group}", "", "| Option | Meaning | Commands |", "|---|---|---|"]
        for key in sorted(keywords, key=lambda key: order.index(key[0])):
            if keywords[key].about.group == group:
                lines.append(_row(keywords[key], commands[key]))
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
