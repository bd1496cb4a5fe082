"""The options of every command that reads data, declared once."""

import functools
import inspect
from collections.abc import Callable
from enum import StrEnum
from typing import Annotated, Any

import typer

from hartool.errors import InputError
from hartool.train.data.options import DataOptions

DataArgument = Annotated[
    list[str],
    typer.Argument(
        metavar="DATA...", help="Files, folders or archives, or a public set's name.", show_default=False
    ),
]


class _Origin(StrEnum):
    column = "column"
    folder = "folder"
    filename = "filename"


# For each field of DataOptions: its type on the command line, its placeholder and its help.
_PANELS: dict[str, dict[str, tuple[Any, str | None, str]]] = {
    "Data": {
        "subjects": (list[str], "2,4", "Use only these subjects."),
        "classes": (list[str], "A,B", "Use only these classes."),
        "merge": (list[str], "NEW=A+B", "Make one class of several. May be repeated."),
        "task": (str, "NAME", "A public set's task, such as HAPT's 'basic'."),
        "rate": (float, "HZ", "The rate of files without timestamps."),
        "channels": (list[str], "X,Y,Z", "Use only these channels, in this order."),
        "units": (list[str], "UNIT,...", "The unit of all channels, or of each."),
        "label_from": (_Origin, "WHERE", "Take labels from a column, the folder or the filename."),
        "subject_from": (_Origin, "WHERE", "Take subjects from a column, the folder or the filename."),
        "labels": (
            str,
            "FILE",
            "A table of labelled intervals (start, end, label) or beats (sample, label).",
        ),
    },
    "Data format (found from the files, unless they are ambiguous)": {
        "encoding": (str, "NAME", "Such as utf-8, cp1252 or shift-jis."),
        "separator": (str, "CHAR", "One character, or 'tab' or 'space'."),
        "decimal": (str, "CHAR", "The decimal mark, '.' or ','."),
        "header_line": (int, "N", "The header's line number, or 0 for none."),
        "columns": (list[str], "A,B,...", "Name every column; '-' leaves one out."),
        "time_column": (str, "NAME", "The column of timestamps, or 'none'."),
        "time_format": (str, "FORMAT", "s, ms, us, ns, or a pattern like '%d/%m/%Y %H:%M:%S.%f'."),
        "label_column": (str, "NAME", "The column of labels."),
        "subject_column": (str, "NAME", "The column of subjects."),
        "bursts": (bool, None, "Whether an empty line ends a recording."),
    },
}
_PARAMETERS = [
    inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[
            kind | None, typer.Option(metavar=metavar, help=text, rich_help_panel=panel, show_default=False)
        ],
    )
    for panel, fields in _PANELS.items()
    for name, (kind, metavar, text) in fields.items()
]


def _items(name: str, values: list[str]) -> tuple[str, ...]:
    items = tuple(item.strip() for value in values for item in value.split(",") if item.strip())
    if not items:
        raise InputError(f"--{name} is empty.", "Give names with commas between them, or leave it out.")
    return items


def _merges(values: list[str]) -> dict[str, tuple[str, ...]]:
    merges: dict[str, tuple[str, ...]] = {}
    for value in _items("merge", values):
        new, _, old = value.partition("=")
        members = tuple(member.strip() for member in old.split("+"))
        if not new.strip() or not all(members):
            raise InputError(
                f"Cannot understand --merge {value}.", "Write it as --merge stairs=upstairs+downstairs."
            )
        merges[new.strip()] = merges.get(new.strip(), ()) + members
    return merges


def _field(name: str, value: Any) -> Any:
    if name == "merge":
        return _merges(value)
    if isinstance(value, list):
        return _items(name, value)
    return value.value if isinstance(value, _Origin) else value


def with_data_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show the data options in place of `command`'s parameter `options`, and pass them to it as one."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        given = {parameter.name: arguments.pop(parameter.name, None) for parameter in _PARAMETERS}
        fields = {name: _field(name, value) for name, value in given.items() if value not in (None, [])}
        command(**arguments, options=DataOptions(**fields))

    own = inspect.signature(command, eval_str=True).parameters.values()
    parameters = [parameter for parameter in own if parameter.name != "options"] + _PARAMETERS
    run.__dict__["__signature__"] = inspect.Signature(parameters)
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def arguments_of(options: DataOptions) -> list[str]:
    """The options as they would be typed, for suggesting the next command."""
    words = []
    for parameter in _PARAMETERS:
        flag, value = parameter.name.replace("_", "-"), getattr(options, parameter.name)
        if isinstance(value, bool):
            words.append(f"--{flag}" if value else f"--no-{flag}")
        elif parameter.name == "merge":
            words += [word for new, old in value.items() for word in ("--merge", f"{new}={'+'.join(old)}")]
        elif isinstance(value, tuple):
            words += [f"--{flag}", ",".join(value)] if value else []
        elif value is not None:
            words += [f"--{flag}", f"{value:g}" if isinstance(value, float) else str(value)]
    return words
