"""The flags of a command, made from the options of its function."""

import inspect
from collections.abc import Callable
from dataclasses import MISSING
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from hartool.errors import InputError
from hartool.options import KeywordError, Option, Options, declared

SPELLINGS = {
    "settings": "--set",
    "time_s": "--time",
    "timeout_s": "--timeout",
    "windows": "--window",
    "folder": "--output",
    "fixed": "--float",
    "rows": "--segment",
}
"""The keywords whose flags are not their names. A flag for what is true by default turns it off."""
PYTHON_ONLY = {"reading", "journal"}
COMMAND_ONLY = {"--json", "--output", "--plot", "--report", "--verbose"}
"""These say how to show or where to save what the function returns."""

DEFAULT_MODEL = Path("model.hartool")
DataArgument = Annotated[
    list[str],
    typer.Argument(
        metavar="DATA...", help="Files, folders or archives, or a public set's name.", show_default=False
    ),
]
ModelArgument = Annotated[
    Path, typer.Argument(metavar="MODEL", help="A model file, or ecg-monitor.", show_default=False)
]
RunnableArgument = Annotated[
    Path,
    typer.Argument(
        metavar="MODEL", help="A model file, ecg-monitor, or an exported .tflite.", show_default=False
    ),
]
ModelOutput = Annotated[
    Path, typer.Option("--output", "-o", metavar="MODEL", help="The model file to write.")
]


def flag_of(keyword: str) -> str:
    return SPELLINGS.get(keyword, f"--{keyword.replace('_', '-')}")


def with_flags(command: Callable[..., None]) -> Callable[..., None]:
    """`command` with a flag for each field of its parameter `options`, which it is passed as one."""
    own = dict(inspect.signature(command).parameters)
    if "options" not in own:
        return command
    kind = own.pop("options").annotation
    flags: dict[str, Option] = {}
    for each in declared(kind).values():
        if each.name not in PYTHON_ONLY:
            flags.setdefault(flag_of(each.name), each)  # search's `windows` stands for its `window` too

    @wraps(command)
    def run(**arguments: Any) -> None:
        given = {each.name: _value(each, arguments.pop(each.name)) for each in flags.values()}
        command(**arguments, options=kind(**given))

    parameters = [*own.values(), *map(_parameter, flags.values())]
    run.__dict__["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _parameter(option: Option) -> inspect.Parameter:
    flag, kind, default = flag_of(option.name), option.form.plain, option.default
    if option.form.parse:
        kind, default = list[str], _words(default) or None
    elif kind is bool:
        flag, default = (f"{flag}/--no-{flag[2:]}", None) if default is None else (flag, False)
    declaration = typer.Option(
        flag,
        *["-o"] * (flag == "--output"),
        metavar=option.placeholder or None,
        help=option.help,
        rich_help_panel=option.group or None,
        show_default=bool(default) and default is not MISSING,
    )
    return inspect.Parameter(
        option.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=inspect.Parameter.empty if default is MISSING else default,
        annotation=Annotated[kind | None, declaration],
    )


def _value(option: Option, typed: Any) -> Any:
    if option.default is True:
        return not typed
    if not option.form.parse:
        return typed
    try:
        return option.value(option.form.parse(typed) if typed else None)
    except (KeywordError, ValueError):
        raise InputError(
            f"{flag_of(option.name)} cannot be {','.join(typed)!r:.60}.",
            f"Give {option.form.spelled or option.form.wanted}.",
        ) from None


def _words(value: Any) -> list[str]:
    """What each use of a flag would say."""
    if isinstance(value, dict):
        return [f"{name}={'+'.join(members)}" for name, members in value.items()]
    if isinstance(value, tuple):
        return [",".join(value)] if value else []
    return [] if value is None else [str(value).removesuffix(".0" * isinstance(value, float))]


def arguments_of(options: Options) -> list[str]:
    """The options as they would be typed, for suggesting the next command."""
    words = []
    for name, value in options.given().items():
        flag = flag_of(name)
        if isinstance(value, bool):
            words.append(flag if value else f"--no-{flag[2:]}")
        else:
            words += [word for text in _words(value) for word in (flag, text)]
    return words
