"""Finding the samples in nested lists and records, whatever they are called."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from hartool.errors import InputError
from hartool.train.data.channels.sensors import kind_named
from hartool.train.data.files import File
from hartool.train.data.formats.building import Sheet
from hartool.train.data.logs.paths import sensor_in
from hartool.train.data.names import key
from hartool.train.data.public.layout import Request
from hartool.train.data.tables.header import stated_rate
from hartool.train.data.tables.roles import role_named
from hartool.train.data.tables.table import NoTableError, Table

_CONTAINER = re.compile(
    r"(array)?(data|values?|samples?|readings?|payload|body|meas|measurements?|rows|records?)?"
)
_COLUMNS = ("columns", "channels", "fields", "names", "header", "axes")
_SENSOR_KEYS = ("sensor", "sensortype", "type", "name", "stream")
_LEAST_ROWS, _MOST_KINDS, _MOST_DEPTH = 8, 256, 16
_AXES = "xyz"

Row = dict[str, Any]


def tables_of_records(file: File, values: Iterable[Any], request: Request) -> list[Table]:
    """Rows that have the same names, and are of the same sensor, make a table."""
    sheets: dict[tuple[str, frozenset[str]], tuple[list[str], Sheet]] = {}
    facts: dict[str, Any] = {}
    for value in values:
        for path, row in _rows(value, "", {}, facts, 0):
            named = next(
                (row.pop(n) for n in list(row) if n.lower() in _SENSOR_KEYS and _is_sensor(row[n])), ""
            )
            kind = named or path, frozenset(row)
            if kind not in sheets:
                if len(sheets) == _MOST_KINDS:
                    raise InputError(
                        f"{file.source} has over {_MOST_KINDS} kinds of record.",
                        "Give every sample the same names.",
                    )
                sheets[kind] = list(row), Sheet()
                if not all(name.isdigit() for name in row):
                    sheets[kind][1].add(row)
            names, sheet = sheets[kind]
            sheet.add([row[name] for name in names])
    most = max((sheet.rows for _, sheet in sheets.values()), default=0)
    _drop_odd(file, sheets, request)
    rate, tables = stated_rate([f"{name}: {value}" for name, value in facts.items()]), []
    for (path, _), (_, sheet) in sheets.items():
        if sheet.rows > _LEAST_ROWS or (sheet.rows == most > 1 and (file.named or len(sheets) == 1)):
            try:
                tables.append(
                    replace(sheet.table(file, request), rate_hz=rate, sensor=sensor_in(path) or key(path))
                )
            except NoTableError:
                continue
    if not tables:
        raise NoTableError(
            f"{file.source} has no list of samples.", 'Give a list of records such as {"t": 0.02, "x": 0.1}.'
        )
    return tables


def _drop_odd(
    file: File, sheets: dict[tuple[str, frozenset[str]], tuple[list[str], Sheet]], request: Request
) -> None:
    """Of the records at one place, those that lack or add a name are left out, and `sheets` loses them."""
    for kind, (_, sheet) in list(sheets.items()):
        alike = (
            other
            for (path, names), (_, other) in sheets.items()
            if path == kind[0] and (names < kind[1] or names > kind[1])
        )
        if any(other.rows > sheet.rows for other in alike):
            request.tally.warn(
                "left out {} with other names than most.", file.source, sheet.rows - 1, "record"
            )
            del sheets[kind]


def _is_sensor(value: object) -> bool:
    return isinstance(value, str) and len(value) < 60 and bool(sensor_in(value))


def _rows(value: Any, path: str, above: Row, facts: Row, depth: int) -> Iterator[tuple[str, Row]]:
    """Each sample, and the names that lead to it. It takes the time, label and sensor of the packet `above` it."""
    if depth > _MOST_DEPTH:
        raise ValueError(f"it is nested over {_MOST_DEPTH} deep")
    if isinstance(value, list) and value and all(map(_is_scalar, value)):
        yield path, above | dict(zip(map(str, range(len(value))), value, strict=True))
    elif isinstance(value, list):
        for member in value:
            yield from _rows(member, path, above, facts, depth + 1)
    elif isinstance(value, dict):
        scalars, lists = _flattened(value, "", depth)
        names = next((own for name in _COLUMNS if _is_names(own := lists.pop(name, None))), None)
        if not lists:
            if (
                not any(kind_named(n) or n[-1:].lower() in _AXES for n in scalars if n)
                and len(facts) < _MOST_KINDS
            ):
                facts |= scalars
            yield path, above | scalars
            return
        if len(facts) < _MOST_KINDS:
            facts |= scalars
        shared = above | {n: own for n, own in scalars.items() if _is_shared(n, own)}
        yield from _of_lists(lists, names, path, shared, facts, depth)


def _is_shared(name: str, value: object) -> bool:
    sensor = name.lower() in _SENSOR_KEYS and _is_sensor(value)
    return sensor or role_named(name) in ("time", "label", "subject")


def _of_lists(
    lists: dict[str, list[Any]], names: list[str] | None, path: str, shared: Row, facts: Row, depth: int
) -> Iterator[tuple[str, Row]]:
    """Lists of plain samples that have one length stand side by side. Others are searched further."""
    sides: dict[int, dict[str, list[Row]]] = {}
    for name, members in lists.items():
        samples = [_sample(member, name, names, depth) for member in members]
        if all(sample is not None for sample in samples):
            sides.setdefault(len(members), {})[name] = [sample for sample in samples if sample is not None]
        else:
            yield from _rows(members, f"{path} {name}", shared, facts, depth + 1)
    for side in sides.values():
        first = [own[0] for own in side.values()]
        timed = sum(any(role_named(name) == "time" for name in sample) for sample in first)
        for group in [{name: own} for name, own in side.items()] if timed > 1 else [side]:
            clash = len(group) > 1 and sum(map(len, first)) > len(set().union(*first))
            for samples in zip(*group.values(), strict=True):
                row = {
                    f"{_stem(name)}_{part}" if clash and _stem(name) else part: cell
                    for name, sample in zip(group, samples, strict=True)
                    for part, cell in sample.items()
                }
                own_time = any(role_named(name) == "time" for name in row)
                inherited = {n: v for n, v in shared.items() if not (own_time and role_named(n) == "time")}
                yield f"{path} {next(iter(group)) if len(group) == 1 else ''}".strip(), inherited | row


def _sample(member: Any, name: str, names: list[str] | None, depth: int) -> Row | None:
    """None if it holds further lists."""
    stem = _stem(name)
    if _is_scalar(member):
        return {stem or "value": member}
    if isinstance(member, dict):
        scalars, lists = _flattened(member, "", depth)
        return None if lists or any(n.lower() in _SENSOR_KEYS for n in scalars) else scalars
    if not isinstance(member, list) or not all(map(_is_scalar, member)):
        return None
    if names and len(names) == len(member):
        return dict(zip(names, member, strict=True))
    parts = _AXES if len(member) == len(_AXES) else map(str, range(len(member)))
    return {f"{stem}_{part}" if stem else part: cell for part, cell in zip(parts, member, strict=True)}


def _flattened(record: dict[Any, Any], prefix: str, depth: int) -> tuple[Row, dict[str, list[Any]]]:
    """Its single values and its lists, with those of the records within it. Three numbers of a sensor are its axes."""
    if depth > _MOST_DEPTH:
        raise ValueError(f"it is nested over {_MOST_DEPTH} deep")
    scalars, lists = Row(), dict[str, list[Any]]()
    for own, value in record.items():
        name = f"{prefix}_{own}" if prefix and role_named(str(own)) != "time" else str(own)
        if (
            isinstance(value, list)
            and len(value) == len(_AXES)
            and all(isinstance(n, int | float) for n in value)
            and (kind_named(name) or key(name) in ("values", "value", "xyz"))
        ):
            scalars |= {f"{_stem(name)}_{axis}".lstrip("_"): n for axis, n in zip(_AXES, value, strict=True)}
        elif isinstance(value, dict):
            inner = _flattened(value, _stem(name), depth + 1)
            scalars, lists = scalars | inner[0], lists | inner[1]
        elif isinstance(value, list):
            lists |= {name: value} if value else {}
        else:
            scalars[name] = value
    return scalars, lists


def _stem(name: str) -> str:
    """Nothing for a name that only says that it holds data."""
    return (
        ""
        if _CONTAINER.fullmatch(key(name))
        else re.sub(r"(?i)^(array|meas)(?=[A-Z])|_(samples|values|data)$", "", name)
    )


def _is_scalar(value: object) -> bool:
    return not isinstance(value, list | dict)


def _is_names(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(name, str) for name in value)
