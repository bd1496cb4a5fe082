"""Writes the pages of docs/reference/ that follow from the code: python manual/generate.py"""

import ast
import dataclasses
import inspect
import re
import types
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, get_args, get_origin, get_type_hints

import typer

import hartool
from hartool.codegen.c.generate import generate
from hartool.codegen.targets import TARGETS
from hartool.graph import Op
from hartool.host.cli.app import app
from hartool.host.cli.catalogue import LISTINGS
from hartool.host.cli.help import sections_of, usage_of
from hartool.model import Model
from hartool.system.discovery import import_all

ROOT = Path(__file__).parents[1]
_HEADERS = {
    "With a queue": ("version1_dpl", 64),
    "Events": ("version2_events", 0),
    "Counts": ("version2_counts", 0),
    "Novelty and learning": ("version3_taught", 0),
    "The ECG monitor": ("version2_monitor", 0),
    "Epochs": ("version1_epochs_far_apart", 0),
}


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def cell(text: str) -> str:
        return " ".join(text.split()).replace("|", "¦" if text.startswith("`") else "\\|")

    return "\n".join(
        f"| {' | '.join(map(cell, row))} |" for row in (headings, ["---"] * len(headings), *rows)
    )


def _options(rows: Iterable[tuple[str, str]]) -> str:
    return _table(["Option", "Meaning"], ((f"`{term}`", meaning) for term, meaning in rows))


def commands() -> Iterator[str]:
    yield "# Commands"
    yield "`hartool COMMAND -h` shows the usual options, and `--help-all` all. ¦ stands between choices."
    root = typer.main.get_command(app)
    train = sections_of(root.commands["train"], "train", everything=True)
    shared = [row for heading, rows in train.items() if heading.startswith("Data") for row in rows]
    for name, listing in LISTINGS.items():
        command = root
        for word in name.split():
            command = command.commands[word]
        rows = [row for own in sections_of(command, name, everything=True).values() for row in own]
        reads = sum(row in shared for row in rows) > len(shared) / 2
        yield f"## {name}"
        yield command.help + " It also takes [the options for reading data](#reading-data)." * reads
        yield f"```text\n{usage_of(command, name)}\nhartool {name} {listing.example}\n```"
        yield _options(row for row in rows if not (reads and row in shared))
    yield "## Reading data"
    yield _options(shared)


def python() -> Iterator[str]:
    yield "# Python functions"
    yield "Each is `hartool.NAME`. [From Python](python.md) says how keywords match [the flags](commands.md)."
    for name in sorted(name for name in hartool.__all__ if callable(getattr(hartool, name))):
        function = getattr(hartool, name)
        parameters = inspect.signature(function).parameters.values()
        leading = [
            each.name if each.default is each.empty else f"{each.name}={each.default!r}"
            for each in parameters
            if each.kind != each.KEYWORD_ONLY
        ]
        keywords = [f"`{each.name}`" for each in parameters if each.kind == each.KEYWORD_ONLY]
        yield f"## {name}"
        yield f"```text\nhartool.{name}({', '.join([*leading, *['...'] * bool(keywords)])})\n```"
        yield inspect.getdoc(inspect.unwrap(function))
        if keywords:
            yield f"Keywords: {', '.join(keywords)}."


def c_api() -> Iterator[str]:
    def blocks(model: Path, queue: int = 0) -> list[str]:
        """Each macro and each declaration, without what is private."""
        header = generate(hartool.load_model(model), TARGETS["cortex-m4"], queue=queue).files["model.h"]
        header = re.sub(r"(?s)static inline ([^\n]*)\n\{.*?\n\}", r"\1;", header)
        hidden = r"(?m)^#(if|endif|include)|private|not for you|_kept\d+_t;|model_probe_t"
        found = [block for block in header.split("\n\n")[1:] if not re.search(hidden, block)]
        return [part for block in found for part in (block.splitlines() if block[0] == "#" else [block])]

    def code(parts: Iterable[str]) -> str:
        return "```c\n" + "\n\n".join(parts).replace("\n\n#", "\n#") + "\n```"

    def names(text: str) -> set[str]:
        return set(re.findall(r"\bMODEL_\w+|\bmodel_\w+(?=\()|\b(?:count|novelty|quality);", text))

    yield "# The C API"
    yield "This is taken from the headers of example models. Your `model.h` has your model's numbers."
    usual = code(blocks(ROOT / "examples" / "export" / "model.hartool"))
    yield from ("## Every model", usual)
    for title, (name, queue) in _HEADERS.items():
        own = blocks(ROOT / "tests" / "contract" / "stored" / f"{name}.hartool", queue)
        yield from (f"## {title}", code(block for block in own if names(block) - names(usual)))


def _field_notes(kind: type) -> dict[str, str]:
    """The string after each field, also in the classes that it inherits from."""
    notes = {}
    for each in filter(dataclasses.is_dataclass, reversed(kind.__mro__)):
        for one, after in pairwise(ast.parse(inspect.getsource(each)).body[0].body):
            if isinstance(one, ast.AnnAssign) and isinstance(after, ast.Expr):
                notes[one.target.id] = after.value.value
    return notes


def model_schema() -> Iterator[str]:
    def in_words(kind: Any) -> str:
        origin, arguments = get_origin(kind), get_args(kind)
        if origin is types.UnionType:
            return f"{in_words(arguments[0])}, or null"
        if origin in (tuple, dict):
            return (
                f"list of {in_words(arguments[0])}"
                if origin is tuple
                else f"object of {in_words(arguments[1])}"
            )
        if isinstance(kind, type) and issubclass(kind, Op):
            return f"`{kind.kind}`" if kind in Op.kinds.values() else "operation"
        if dataclasses.is_dataclass(kind):
            objects.extend([kind] * (kind not in objects))
            return f"[{kind.__name__}](#{kind.__name__.lower()})"
        return {int: "integer", float: "number", str: "text", bool: "boolean", Any: "anything"}.get(
            kind, "array"
        )

    def described(title: str, kind: type) -> Iterator[str]:
        hints, notes, fields = get_type_hints(kind), _field_notes(kind), dataclasses.fields(kind)
        yield f"### {title}"
        if not kind.__doc__.startswith(f"{kind.__name__}("):
            yield inspect.cleandoc(kind.__doc__)
        optional = {f.name for f in fields if not f.default is f.default_factory is dataclasses.MISSING}
        rows = [
            (
                f"`{f.name}`" + " (optional)" * (f.name in optional),
                in_words(hints[f.name]),
                notes.get(f.name, ""),
            )
            for f in fields
        ]
        yield _table(["Field", "Type", "Meaning"], rows) if rows else "It has no fields."

    import_all("hartool.ops")
    objects: list[type] = [Model]
    own = {name: kind for name, kind in sorted(Op.kinds.items()) if kind.__module__.startswith("hartool.")}
    operations = [part for name, kind in own.items() for part in described(f"`{name}`", kind)]
    yield "# The model file's schema"
    yield "The description in [a model file](model-file.md) is a Model. An operation's heading is its `op`."
    yield "## Objects"
    for kind in objects:
        yield from described(kind.__name__, kind)
    yield from ("## Operations", *operations)


def pages() -> dict[Path, str]:
    makers = {"commands": commands, "python-functions": python, "c-api": c_api, "model-schema": model_schema}
    return {
        ROOT / "docs" / "reference" / f"{name}.md": "\n\n".join(
            [*make(), "<!-- Written by manual/generate.py. -->"]
        )
        + "\n"
        for name, make in makers.items()
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, "utf-8")
