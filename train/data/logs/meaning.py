"""What each column of a table is for."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hartool import blocks, limits
from hartool.arrays import Ints
from hartool.blocks import counts_of, mapped
from hartool.errors import InputError
from hartool.messages import Tally, listed
from hartool.recording import UNLABELLED, Channel
from hartool.train.data.channels.matching import numbered
from hartool.train.data.channels.sensors import kind_named, stem_and_axis
from hartool.train.data.logs.time_column import is_counter, is_time, rises_steadily
from hartool.train.data.names import distinct, key, words
from hartool.train.data.options import DataOptions
from hartool.train.data.tables.roles import Role, is_chosen, role_named
from hartool.train.data.tables.table import MOST_TEXTS, Column, NoTableError, Table
from hartool.train.data.tables.text import UNDECODED, check_decoded
from hartool.train.data.timing.stamped import PART_ROWS

_NO_NAME = ("", "nan", "na", "n/a", "#n/a", "?")
_STATISTIC = (
    r"mean|avg|std|stdev|var|variance|min|max|median|rms|energy|entropy|skew\w*|kurt\w*|(f|feat|feature)\d*"
)
_SENSOR_COLUMN = r"(sensor|device|imu|node|body)?(sensor|type|name|id|device|position|location|placement|tag)"


@dataclass(frozen=True, eq=False)
class Meaning:
    table: Table
    values: tuple[Column, ...]
    channels: tuple[Channel, ...]
    """One for each of `values`."""
    times: tuple[Column, ...]
    label: Column | None
    subject: Column | None
    takes: tuple[Column, ...]
    """Where one of these changes, another recording starts."""
    sensor: Column | None
    """Which sensor each row is from, where they take turns."""
    features: bool


def names_in(column: Column, table: Table) -> tuple[Ints, list[str]]:
    """For each row an index into the names, or UNLABELLED, and the names."""
    if len(column.texts) > MOST_TEXTS:
        raise InputError(
            f"{table.source} has over {MOST_TEXTS:,} different values in {column.title}; "
            f"the limit is {limits.MAX_CLASSES} classes.",
            "Choose other columns with --label-column and --subject-column.",
        )
    if column.kind == "text":
        codes, texts = column.values, column.texts
    else:
        found, codes = np.unique(column.values, return_inverse=True)
        texts = tuple(f"{value:.15g}" for value in found)
    names: dict[str, int] = {}
    indices = np.full(len(texts), UNLABELLED, np.int32)
    for at in np.flatnonzero(counts_of(codes, len(texts))).tolist():
        name = re.sub(r"^(-?\d+)[.,]0+$", r"\1", " ".join(unicodedata.normalize("NFC", texts[at]).split()))
        if UNDECODED in name:
            check_decoded(name, table.source, table.lines[(codes == at).argmax()])
        if name.casefold() not in _NO_NAME:
            indices[at] = names.setdefault(name, len(names))
    return mapped(indices.__getitem__, codes), list(names)


def changes(column: Column) -> Ints:
    """The rows at which a column has another value than in the row before."""
    return blocks.changes(mapped(lambda values: np.nan_to_num(values, nan=-1), column.values))


def _change_share(column: Column) -> float:
    """Of the rows, judged on the first of a long table."""
    start = replace(column, values=column.head(PART_ROWS))
    return len(changes(start)) / len(start.values)


def meaning_of(table: Table, options: DataOptions, for_signals: bool, tally: Tally) -> Meaning:
    """With `for_signals`, the table is not taken for one of features unless the options say so."""
    rest = [c for c in table.columns if not c.empty or (options.rows and c.name and c.kind == "number")]
    empty = [column.name for column in table.columns if column.name and column not in rest]
    tally.note("left out {each}, with no values.", table.source, len(empty), each=empty)
    label = _chosen(table, options.label_column, "--label-column")
    subject = _chosen(table, options.subject_column, "--subject-column")
    untimed = (options.time_column or "").casefold() == "none"
    time = None if untimed else _chosen(table, options.time_column, "--time-column")
    rest = [column for column in rest if column not in (label, subject, time)]
    label = label or _named(rest, "label") or _likely_label(table, rest, options, tally)
    subject = subject or _named(rest, "subject")
    rest = [column for column in rest if column not in (label, subject)]
    if options.rows:
        times = [c for c in rest if c.kind == "clock" or role_named(c.name) == "time"]
    else:
        times = [column for column in rest if is_time(column)]
        if not (times or time) and len(rest) > 1:
            times = [c for c in rest if (c is rest[0] or not c.name) and rises_steadily(c)][:1]
    rest = [column for column in rest if column not in times]
    sensor = next((column for column in rest if _is_sensor(column, table)), None)
    takes = [c for c in rest if _is_take(c) and c is not sensor]
    rest = [column for column in rest if column is not sensor and column not in takes]
    asked = {key(name) for name in options.channels}
    values = [c for c in rest if c.kind == "number" and (key(c.name) in asked or _is_signal(c, rest))]
    unused = [column.title for column in rest if column not in values]
    texts = any(column.kind == "text" for column in rest)
    remedy = " If the labels are there, give --label-column." * (texts and not (label or options.label_from))
    tally.note(f"did not use {{each}}.{remedy}", table.source, len(unused), each=unused)
    if not values:
        raise NoTableError(
            f"{table.source} has no column of readings, only {listed(c.title for c in table.columns)}.",
            "Give a table with a column for each channel. If it is one, give --separator or --columns.",
        )
    times = [time] if time else [] if untimed else times
    unrated = not (times or options.rate or table.rate_hz or for_signals)
    features = options.rows or (unrated and _looks_like_features(table, values, label))
    return Meaning(
        table,
        tuple(values),
        _channels(values, table, tally),
        tuple(times),
        label,
        subject,
        tuple(takes),
        sensor,
        features,
    )


def _chosen(table: Table, choice: str | None, option: str) -> Column | None:
    if not choice:
        return None
    found = [column for column in table.columns if is_chosen(choice, column.name, column.number)]
    if not found:
        raise InputError(
            f"{table.source} has no column {choice!r}.",
            f"Give {option} a column's number, or one of: {listed((c.title for c in table.columns), 30)}.",
        )
    return next((column for column in found if column.name == choice), found[0])


def _named(columns: Sequence[Column], role: Role) -> Column | None:
    """Of several, the one called just `label` or `subject`, else one of words rather than numbers."""
    found = [column for column in columns if role_named(column.name) == role]
    return max(
        found, key=lambda c: (key(c.name) == role, any(map(str.isalpha, "".join(c.texts[:9])))), default=None
    )


def _likely_label(
    table: Table, columns: Sequence[Column], options: DataOptions, tally: Tally
) -> Column | None:
    """The last attribute of ARFF, the `y` of features, or the one column of words that has no other use."""
    if table.arff:
        return table.columns[-1] if table.columns[-1] in columns else None
    found = [
        column
        for column in columns
        if column.kind == "text"
        and (not column.name or (options.rows and not role_named(column.name)))
        and len(column.texts) <= limits.MAX_CLASSES
        and not (column.texts[0].endswith(":") or _is_sensor(column, table))
    ]
    last = table.columns[-1]
    if last in columns and last.name.lower() == "y" and not any(key(c.name) in ("x", "z") for c in columns):
        found = [last] if last.kind == "text" or not np.nansum(last.head(PART_ROWS) % 1) else []
        found = found if options.rows or _looks_like_features(table, columns, None) else []
    if len(found) != 1:
        return None
    tally.note("took {each} as the labels.", table.source, each=[found[0].title])
    return found[0]


def _is_sensor(column: Column, table: Table) -> bool:
    named = re.fullmatch(_SENSOR_COLUMN, key(column.name))
    if not named and not (column.kind == "text" and any(map(kind_named, column.texts[:16]))):
        return False
    return len(np.unique(column.head(10_000))) <= 16 and _change_share(column) > max(
        3 / len(table.lines), 0.01
    )


def _is_take(column: Column) -> bool:
    if key(column.name) in ("id", "sample", "sampleid", "windowid", "segmentid", "measurementid"):
        return _change_share(column) < 1 / 32
    return role_named(column.name) == "take" and _change_share(column) < 1 / 4


def _is_signal(column: Column, columns: Sequence[Column]) -> bool:
    if role_named(column.name) in ("label", "subject", "take", "counter"):
        return len(columns) == 1 and not is_counter(column)
    return len(columns) == 1 or bool(stem_and_axis(column.name)[1]) or not is_counter(column)


def _looks_like_features(table: Table, values: Sequence[Column], label: Column | None) -> bool:
    if table.arff or len(values) > limits.MAX_CHANNELS:
        return True
    statistics = sum(any(re.fullmatch(_STATISTIC, word) for word in words(c.name)) for c in values)
    return 2 * statistics > len(values) or (
        label is not None and _change_share(label) > 1 / 4 and len(table.lines) > 8
    )


def _channels(values: Sequence[Column], table: Table, tally: Tally) -> tuple[Channel, ...]:
    if not any(column.name for column in values):
        names = numbered(len(values))
        tally.note(
            f"no header, so the channels are called {listed(names, 6)}. --columns names them.", table.source
        )
    else:
        names = distinct(column.title for column in values)
    return tuple(Channel(name, column.unit) for name, column in zip(names, values, strict=True))
