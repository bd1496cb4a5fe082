"""A model's settings: declared once, as fields, and from there parsed, checked and explained."""

import dataclasses
import numbers
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from hartool.errors import InputError
from hartool.messages import listed
from hartool.train.data.names import require

T = TypeVar("T")
ClassWeight = str | Mapping[Any, float] | None
_TRUTHS = {
    "true": True,
    "yes": True,
    "on": True,
    "1": True,
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}
_MOST_ITEMS = 16


@dataclasses.dataclass(frozen=True)
class Setting:
    """Its default gives its type: bool, int, float, str, or a tuple of int."""

    default: Any
    meaning: str
    low: float
    high: float
    choices: tuple[str, ...]

    @property
    def wanted(self) -> str:
        span = f"from {self.low:g} to {self.high:g}"
        return {
            bool: "true or false",
            int: f"a whole number {span}",
            float: f"a number {span}",
            tuple: f"up to {_MOST_ITEMS} whole numbers {span}, with commas between them",
            str: f"one of {listed(self.choices)}" if self.choices else "text",
        }[type(self.default)]

    def parse(self, text: str) -> Any:
        """The value that `text` spells, or else `text` itself."""
        try:
            if isinstance(self.default, bool):
                return _TRUTHS[text.lower()]
            if isinstance(self.default, tuple):
                return tuple(int(item) for item in text.split(","))
            return type(self.default)(text)
        except (KeyError, ValueError):
            return text

    def allows(self, value: Any) -> bool:
        if isinstance(self.default, bool):
            return isinstance(value, bool)
        if isinstance(self.default, str):
            return isinstance(value, str) and (value in self.choices or not self.choices)
        items = value if isinstance(self.default, tuple) else [value]
        kind: Any = numbers.Real if isinstance(self.default, float) else numbers.Integral
        return (
            isinstance(items, tuple | list)
            and 1 <= len(items) <= _MOST_ITEMS
            and all(isinstance(item, kind) and self.low <= item <= self.high for item in items)
        )


def setting(default: T, meaning: str, low: float = 0, high: float = 1e6, choices: tuple[str, ...] = ()) -> T:
    """A field of an estimator that `--set` can change."""
    return dataclasses.field(
        default=default, metadata={"setting": Setting(default, meaning, low, high, choices)}
    )


def settings_of(estimator: Any) -> dict[str, Setting]:
    return {f.name: f.metadata["setting"] for f in dataclasses.fields(estimator) if "setting" in f.metadata}


def check_settings(estimator: Any) -> None:
    for name, declared in settings_of(estimator).items():
        if not declared.allows(value := getattr(estimator, name)):
            raise InputError(
                f"The setting {name} of {estimator.name} cannot be {value!r}.",
                f"Give {declared.wanted}. {declared.meaning}",
            )


def parse_settings(kind: Any, given: Mapping[str, object]) -> dict[str, object]:
    """Arguments for the estimator class `kind`, from values or their text."""
    known = settings_of(kind)
    parsed = {}
    for spelled, value in given.items():
        name = spelled.replace("-", "_")
        if name not in (*known, "class_weight"):
            defaults = [f"{key}={spell(declared.default)}" for key, declared in known.items()]
            raise InputError(
                f"The model {kind.name} has no setting {spelled!r}.",
                f"Its settings, with their defaults, are: {' '.join(defaults)} class_weight=none",
            )
        if isinstance(value, str):
            value = known[name].parse(value) if name in known else _parse_class_weight(value)
        parsed[name] = value
    return parsed


def spell(value: object) -> str:
    """A setting's value as `--set` takes it."""
    if isinstance(value, tuple | list):
        return ",".join(map(str, value))
    if isinstance(value, Mapping):
        return ",".join(f"{name}:{weight:g}" for name, weight in value.items())
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def indexed_weights(weights: ClassWeight, classes: Sequence[str]) -> ClassWeight:
    """`weights` with classes by their index and not their name."""
    if not isinstance(weights, Mapping):
        return weights
    if not all(1e-6 <= weight <= 1e6 for weight in weights.values()):
        raise InputError(f"class_weight cannot be {spell(weights)}.", "Give weights from 1e-6 to 1e6.")
    return {require(str(name), classes, "class"): weight for name, weight in weights.items()}


def _parse_class_weight(text: str) -> ClassWeight:
    if text.lower() in ("none", "balanced", "tempered"):
        return None if text.lower() == "none" else text.lower()
    try:
        return {name.strip(): float(weight) for name, weight in (p.rsplit(":", 1) for p in text.split(","))}
    except ValueError:
        raise InputError(
            f"class_weight cannot be {text!r}.",
            "Give none, balanced, tempered, or weights such as fall:5,walk:0.5.",
        ) from None
