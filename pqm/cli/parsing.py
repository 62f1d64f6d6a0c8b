"""What we change in Typer: help by topic and with examples, and a word about a flag that is given twice.

Its contexts and formatters are typed as `Any`, for their classes differ between its releases.
"""

from collections import Counter
from collections.abc import Iterable
from typing import Any

from typer.core import TyperCommand, TyperGroup

from ..support.options import Topic
from .commands import COMMANDS
from .output import print_error, say_each

_FIRST_EXAMPLES = ("solve ieee14", "compare ieee14 ieee30", "plan -h")
_WIDEST_FLAG = 28


class Program(TyperGroup):
    def get_help_option(self, ctx: Any) -> Any:
        return _printed_by_us(super().get_help_option(ctx))

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        tasks: dict[str, list[tuple[str, str]]] = {}
        for name, command in self.commands.items():
            first_sentence = " ".join((command.help or "").partition(".\n")[0].split()).partition(". ")[0]
            tasks.setdefault(COMMANDS[name].task, []).append((name, first_sentence.removesuffix(".") + "."))
        _write_sections(formatter, tasks.items())
        _write_examples(formatter, _FIRST_EXAMPLES)


class Command(TyperCommand):
    def get_help_option(self, ctx: Any) -> Any:
        return _printed_by_us(super().get_help_option(ctx))

    def format_options(self, ctx: Any, formatter: Any) -> None:
        _write_examples(formatter, (f"{self.name} {rest}" for rest in COMMANDS[str(self.name)].examples))
        topics: dict[str, list[tuple[str, str]]] = {topic: [] for topic in ("Arguments", *Topic)}
        for parameter in self.get_params(ctx):
            if entry := parameter.get_help_record(ctx):
                is_flag = parameter.param_type_name == "option"
                topic = getattr(parameter, "rich_help_panel", None) or Topic.OWN
                topics[topic if is_flag else "Arguments"].append(entry)
        _write_sections(formatter, topics.items())

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """A list adds up. Of any other flag the last counts, as scripts may rely on, but not in silence."""
        values, _, given = self.make_parser(ctx).parse_args(list(args))
        for parameter, times in Counter(given).items():
            if times > 1 and not parameter.multiple and isinstance(last := values[str(parameter.name)], str):
                print_error(f"warning: {parameter.opts[0]} takes one value; only the last, {last}, is used")
        return super().parse_args(ctx, args)


def _printed_by_us(help_option: Any) -> Any:
    """So that a reader who leaves early causes no traceback."""

    def show(ctx: Any, _parameter: object, wanted: bool) -> None:
        if wanted:
            say_each(ctx.get_help().splitlines())
            ctx.exit()

    help_option.callback = show
    return help_option


def _write_sections(formatter: Any, sections: Iterable[tuple[str, list[tuple[str, str]]]]) -> None:
    for title, entries in sections:
        if entries:
            with formatter.section(title):
                formatter.write_dl(entries, col_max=_WIDEST_FLAG)


def _write_examples(formatter: Any, examples: Iterable[str]) -> None:
    with formatter.section("Examples"):
        for example in examples:
            formatter.write(f"  pqm {example}".rstrip() + "\n")  # never wrapped, so that it can be pasted
