"""ARFF, which is a comma-separated table under a list of attributes."""

import re
from collections.abc import Sequence

from hartool.errors import InputError
from hartool.train.data.tables.cells import is_number, split
from hartool.train.data.tables.dialect import Dialect
from hartool.train.data.tables.table import Kind

_ATTRIBUTE = re.compile(r"""@attribute\s+(?:"([^"]*)"|'([^']*)'|([^\s{]+))\s*(.*)""", re.IGNORECASE)


def is_arff(lines: Sequence[str]) -> bool:
    first = next((line for line in map(str.strip, lines) if line and not line.startswith("%")), "")
    return first.lower().startswith(("@relation", "@attribute"))


def arff_dialect(lines: Sequence[str], source: str) -> Dialect:
    headings: list[str] = []
    kinds: list[Kind] = []
    for at, line in enumerate(map(str.strip, lines)):
        if match := _ATTRIBUTE.match(line):
            headings.append(match[1] or match[2] or match[3] or "")
            kinds.append(_kind(match[4].lower()))
        elif line.lower().startswith("@data") and headings:
            rows = [row for row in lines[at + 1 :] if not row.startswith("%")]
            if any(row.startswith("{") for row in rows):
                raise InputError(f"{source} is sparse ARFF.", "Save it with a value for every attribute.")
            quote = "'" if any(re.search(r"(^|,) *'", row) for row in rows) else '"'
            return Dialect(",", at + 1, tuple(headings), tuple(kinds), quote=quote)
    raise InputError(f"{source} has no @attribute lines followed by @data.", "Check that the file is whole.")


def _kind(declared: str) -> Kind:
    if declared.startswith("{"):
        return "number" if all(map(is_number, split(declared.strip("{} "), ","))) else "text"
    if declared.startswith("date"):
        return "clock"
    return "number" if declared.startswith(("numeric", "real", "integer")) else "text"
