"""Refusing a table that is past a limit, if possible from its first rows."""

from hartool import limits
from hartool.errors import InputError
from hartool.messages import Tally, listed
from hartool.train.data.logs.meaning import meaning_of, names_in
from hartool.train.data.logs.spellings import spelling_key
from hartool.train.data.public.layout import Request
from hartool.train.data.tables.table import Table


def check_start(start: Table, request: Request) -> None:
    """`start` has the first rows of a longer table. What else may be wrong with it is found later."""
    options = request.options
    try:
        meaning = meaning_of(start, options, bool(request.needed), Tally())
        chosen = request.chosen(meaning.channels)
    except InputError:
        return
    check_width(len(chosen), meaning.features, start.source)
    if meaning.label and not (
        options.classes or options.merge or options.label_from in ("folder", "filename")
    ):
        names = names_in(meaning.label, start)[1]
        check_classes(
            list({spelling_key(name): name for name in names}.values()), f"The start of {start.source}"
        )


def check_width(count: int, features: bool, source: str) -> None:
    most, kind = (limits.MAX_FEATURES, "features") if features else (limits.MAX_CHANNELS, "channels")
    if count > most:
        raise InputError(
            f"{source} has {count:,} {kind}; the limit is {most:,}.",
            "Write one sample a line, and choose some with --channels."
            + " For a table of features, give --segment rows." * (not features),
        )


def check_classes(classes: list[str], whose: str = "The data") -> None:
    if len(classes) > limits.MAX_CLASSES:
        raise InputError(
            f"{whose} has {len(classes):,} classes ({listed(classes, 4)}); the limit is {limits.MAX_CLASSES}.",
            "Check where the labels come from (--label-column, --label-from), or choose some with --classes.",
        )
