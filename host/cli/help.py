"""Help: a command's use, an example, and its usual options. The manual's page of commands has the same rows."""

import shutil
import textwrap
from collections.abc import Sequence
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup

from hartool.host.cli.catalogue import LISTINGS

Sections = dict[str, list[tuple[str, str]]]
"""Under each heading, terms and their meanings."""
_ALL, _WIDEST_TERM, _WIDEST = "--help-all", 28, 110


def usage_of(command: Any, name: str) -> str:
    words = [each.metavar for each in command.params if each.param_type_name == "argument"]
    words += [_term(each) for each in command.params if each.param_type_name == "option" and each.required]
    return " ".join(
        ["hartool", *name.split(), *(["COMMAND"] if isinstance(command, TyperGroup) else words), "[OPTIONS]"]
    )


def sections_of(command: Any, name: str, *, everything: bool) -> Sections:
    found: Sections = {}
    for full, listing in LISTINGS.items():
        if full.rpartition(" ")[0] == name:
            own = command.commands[full.split()[-1]]
            found.setdefault("Commands" if name else listing.stage, []).append((own.name, own.help))
    usual = LISTINGS[name].usual.split() if name and not everything else []
    for each in command.params:
        if each.param_type_name == "argument":
            found.setdefault("Arguments", []).append((each.metavar, _meaning(each)))
        elif not usual or each.opts[0] in usual:
            panel = each.rich_help_panel if isinstance(each.rich_help_panel, str) else "Options"
            found.setdefault(panel, []).append((_term(each), _meaning(each)))
    return found


def _term(option: Any) -> str:
    flags = ", ".join(sorted([*option.opts, *option.secondary_opts], key=len))
    return flags if option.is_flag else f"{flags} {option.metavar}"


def _meaning(parameter: Any) -> str:
    default = parameter.default
    shown = parameter.show_default and default and not getattr(parameter, "is_flag", False)
    text = ",".join(default) if isinstance(default, list) else default
    return " ".join(filter(None, [parameter.help, f"Default: {text}." if shown else ""]))


def _help(command: Any, context: Any, *, everything: bool) -> str:
    name, width = context.command_path.partition(" ")[2], min(shutil.get_terminal_size().columns, _WIDEST)
    lines = [f"Usage: {usage_of(command, name)}", "", textwrap.fill(command.help or "", width)]
    lines += ["", f"Example: hartool {name} {LISTINGS[name].example}"] if name else []
    sections = sections_of(command, name, everything=everything)
    indent = 4 + max(len(term) for rows in sections.values() for term, _ in rows if len(term) <= _WIDEST_TERM)
    for heading, rows in sections.items():
        lines += ["", f"{heading}:", *(line for row in rows for line in _row(*row, indent, width))]
    if isinstance(command, TyperGroup):
        lines += ["", f"For one command: {context.command_path} COMMAND -h"]
    elif more := len(command.params) - sum(map(len, sections.values())):
        lines += ["", f"For {more} more options: {context.command_path} {_ALL}"]
    return "\n".join(lines)


def _row(term: str, meaning: str, indent: int, width: int) -> Sequence[str]:
    lines = [
        " " * indent + line
        for line in textwrap.wrap(meaning, max(width - indent, 30), break_on_hyphens=False)
    ] or [""]
    if len(term) + 4 > indent:
        return [f"  {term}", *lines]
    return [f"  {term}".ljust(indent) + lines[0][indent:], *lines[1:]]


class PlainCommand(TyperCommand):
    def get_help(self, ctx: Any) -> str:
        return _help(self, ctx, everything=False)

    def get_usage(self, ctx: Any) -> str:
        return f"Usage: {usage_of(self, ctx.command_path.partition(' ')[2])}"

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if _ALL in args:
            print(_help(self, ctx, everything=True))
            raise typer.Exit
        return super().parse_args(ctx, args)


class PlainGroup(TyperGroup):
    def get_help(self, ctx: Any) -> str:
        return _help(self, ctx, everything=True)

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if not args:
            print(self.get_help(ctx))
            raise typer.Exit(2)
        return super().parse_args(ctx, args)
