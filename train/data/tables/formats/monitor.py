"""What a serial monitor shows, rewritten as a plain table with the same lines."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

_STAMP = r"(\d\d:\d\d:\d\d[.:]\d{3}) ?-?> ?"
_VALUE = r"[-+]?(?:\d+\.?\d*(?:[eE][-+]?\d+)?|nan|inf|ovf)"
_PAIR = re.compile(rf"([A-Za-z]\w{{0,30}}) ?[:=]\s*({_VALUE})")
_DECORATED = re.compile(r'[:=(\["]|;\s*$')
_BETWEEN = r"[ \t,;|]"


def rewriter(sample: Sequence[str]) -> tuple[Callable[[bytes], bytes], tuple[str, ...]]:
    """A function for each piece of the file, and the names of the columns if its lines carry them.

    Lines may start with the monitor's clock (`09:30:00.020 -> `), name their values (`x:0.1 y:0.2`),
    stand in brackets or quotes, or end in a semicolon.
    """
    sample = [line[:2000] for line in sample]
    if not any(map(_DECORATED.search, sample)):
        return lambda text: text, ()
    stamped = 2 * sum(bool(re.match(_STAMP, line)) for line in sample) > len(sample)
    bodies = [re.sub(f"^{_STAMP}", "", line) for line in sample]
    keys = Counter(
        tuple(key for key, _ in _PAIR.findall(body))
        for body in bodies
        if not re.sub(_BETWEEN, "", _PAIR.sub("", body))
    )
    names, count = keys.most_common(1)[0] if keys else ((), 0)
    if names and 2 * count > len(sample):
        pairs = f"{_BETWEEN}*".join(rf"{re.escape(name)} ?[:=][ \t]*({_VALUE})" for name in names)
        line = re.compile(rf"(?m)^{_STAMP * stamped}[ \t]*{pairs}{_BETWEEN}*$".encode())
        return lambda text: line.sub(lambda match: b",".join(match.groups()), text), (
            "time",
        ) * stamped + names
    if stamped:
        separator = max("\t;, ", key=lambda mark: sum(mark in body for body in bodies))
        stamp = re.compile(f"(?m)^{_STAMP}".encode())
        return lambda text: stamp.sub(rb"\1" + separator.encode(), text), ()
    for opening, closing in ("()", "[]", '""'):
        wrapped = (
            rf"(?m)^[ ]*\{opening}([^\{opening}\{closing}\n]*[,;\t][^\{opening}\{closing}\n]*)\{closing},?$"
        )
        if 2 * sum(bool(re.match(wrapped, line)) for line in sample) > len(sample):
            return partial(re.compile(wrapped.encode()).sub, rb"\1"), ()
    if 2 * sum(line.endswith(";") and line.count(";") == 1 and "." in line for line in sample) > len(sample):
        return lambda text: text.replace(b";\n", b"\n"), ()
    return lambda text: text, ()
