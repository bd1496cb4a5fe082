"""`--require`: bounds on figures, by which a user's CI fails on a bad model."""

import difflib
import operator
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from hartool.errors import CheckError, InputError
from hartool.messages import listed, log, shortened

_RELATIONS = {">=": operator.ge, "<=": operator.le, "==": operator.eq, ">": operator.gt, "<": operator.lt}
_FORM = re.compile(r"\s*(\S.*?)\s*(>=|<=|==|>|<)\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?)(%?)\s*", re.I)
_TEST = "test."


@dataclass(frozen=True)
class Requirement:
    text: str
    figure: str
    relation: str
    bound: float


def parse_requirements(texts: Sequence[str]) -> list[Requirement]:
    found = []
    for text in texts:
        if not (match := _FORM.fullmatch(text)):
            raise InputError(
                f"--require cannot be {shortened(text)!r}.",
                f"Give a figure, one of {' '.join(_RELATIONS)} and a number, in quotes: 'fixed_accuracy>=0.9'.",
            )
        figure, relation, number, percent = match.groups()
        # In decimal, 90.1% is exactly the number that 0.901 is.
        bound = float(Decimal(number) / (100 if percent else 1))
        found.append(Requirement(shortened(text.strip(), 120), figure, relation, bound))
    return found


def check_requirements(texts: Sequence[str], figures: Mapping[str, object]) -> None:
    """Raises CheckError if one is not met or its figure is null, and InputError if there is no such figure."""
    values, unmet = dict(_flattened(figures)), []
    for each in parse_requirements(texts):
        value = _value(each.figure, values)
        if value is None:
            unmet.append(f"{each.text} (it was not measured)")
        elif not _RELATIONS[each.relation](value, each.bound):
            rounded = round(value, 4)
            shown = value if _RELATIONS[each.relation](rounded, each.bound) else rounded
            unmet.append(f"{each.text} (it is {shown})")
    if unmet:
        raise CheckError(f"The model does not meet {'; '.join(unmet)}.", "Improve it, or change --require.")
    if texts:
        log.info("The model meets %s.", listed(text.strip() for text in texts))


def _flattened(value: object, path: str = "") -> Iterator[tuple[str, object]]:
    """Each plain value, by the keys and indices that lead to it, with dots between them."""
    if isinstance(value, Mapping | list | tuple):
        for key, item in value.items() if isinstance(value, Mapping) else enumerate(value):
            yield from _flattened(item, f"{path}{key}.")
    else:
        yield path[:-1], value


def _value(figure: str, values: Mapping[str, object]) -> float | None:
    """A name that is not at the top is looked for under `test`."""
    for path in (figure, _TEST + figure):
        if isinstance(value := values.get(path), int | float):
            return None if _of_nothing(path, values) else value
        if path in values and value is not None:
            raise InputError(f"--require cannot bound {shortened(figure)}, which is text.", "Name a number.")
        if any(held is None and f"{path}.".startswith(f"{key}.") for key, held in values.items()):
            return None
    numbers = [path.removeprefix(_TEST) for path, value in values.items() if isinstance(value, int | float)]
    name = figure.removeprefix(_TEST)
    near = [path for path in numbers if f".{name}." in f".{path}." or path.endswith(f"_{name}")]
    near = near or difflib.get_close_matches(name, numbers, 1)
    raise InputError(
        f"--require names {shortened(figure)}, and there is no such figure.",
        f"Did you mean one of {listed(near, 4)}?"
        if len(near) > 1
        else f"Did you mean {listed(near)}?"
        if near
        else "--json shows them all.",
    )


def _of_nothing(path: str, values: Mapping[str, object]) -> bool:
    """With nothing labelled, a test's rates stand as 0, and would pass any upper bound."""
    return path.endswith(("accuracy", "f1", "recall", "precision")) and values.get("test.n") == 0
