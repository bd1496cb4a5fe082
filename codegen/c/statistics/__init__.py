"""The C of the statistics, which is written by the macros in `templates/statistics/`.

The macro that has a statistic's name takes a `SignalCode` and the statistic's arguments, and gives an expression.
What several statistics share is a part: `s("sum")` writes the statements of the macro `part_sum` once, and gives
the name `sum`. A statistic of several signals has two macros. `share_NAME(s)` says what it needs of each signal,
and `NAME` gives the statements for all such features, which read the array `summaries`.
"""

from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cache
from typing import Any

from hartool.codegen.c.memory import ahead
from hartool.codegen.c.program import Field, Stage
from hartool.codegen.rendering import environment, template_function
from hartool.quantize.primitives import log2_q15
from hartool.quantize.statistics import reciprocal
from hartool.statistics import Feature
from hartool.system.discovery import import_all

_KEPT_TYPES = {
    "sum": "int32_t",
    "wide_sum": "int64_t",
    "maximum": "int16_t",
    "minimum": "int16_t",
    "first": "int16_t",
}


@dataclass(frozen=True)
class Slot:
    index: int
    """Its place among the stage's outputs."""
    feature: Feature


@dataclass(frozen=True)
class Recipe:
    """The body of the function that describes one signal."""

    early: tuple[str, ...]
    """Statements that run for every block."""
    late: tuple[str, ...]
    """Statements that run when a window is complete."""
    parts: frozenset[str]
    kept: tuple[Field, ...]
    constants: dict[Field, str]
    summary: tuple[Field, ...]
    whole: bool
    """Whether it reads samples before the newest block."""
    local_bytes: int


class SignalCode:
    """What the macros know of a signal, and how they ask for what they need."""

    def __init__(
        self, stage: Stage, features: Sequence[Feature], floor: int, block: int, has_window: bool
    ) -> None:
        self.stage = stage
        self.floor = floor
        """In counts, times the length."""
        self.length = stage.given.length or 0
        self.count = block
        """Samples in `block`, the newest of the window."""
        self.older = self.length // block - 1
        """Blocks before the newest."""
        self.block = ahead("x", self.length - block) if has_window else "x"
        self.features = features
        self.parts: dict[str, str] = {}
        self.all_parts: Set[str] = set()
        """The parts that the function will have in the end."""
        self.keeping: list[str] = []
        self.kept: list[Field] = []
        self.constants: dict[Field, str] = {}
        self.summary: dict[Field, str] = {}
        self.whole = False
        self.local_bytes = 0
        self._open: list[str] = []

    def __call__(self, part: str, *arguments: int) -> str:
        name = "_".join([part, *map(str, arguments)])
        if name not in self.parts:
            self._open.append(name)
            self.parts[name] = macro(f"part_{part}")(self, *arguments).strip()
            self._open.pop()
        return name

    @property
    def LENGTH(self) -> str:
        return length_macro(self.stage)

    @property
    def RECIPROCAL(self) -> str:
        return self.stage.macro(
            "reciprocal", reciprocal(self.length), "1 over the samples of a window, in Q31"
        )

    def window(self) -> str:
        """The address of all `length` samples."""
        self.whole = True
        return "x"

    def array(self, ctype: str, name: str, count: int) -> str:
        """The declaration of a word-aligned array on the stack."""
        self.local_bytes += int(ctype.strip("uint_")) // 8 * count
        return f"{'' if ctype == 'int64_t' else 'HARTOOL_ALIGNED '}{ctype} {name}[{count}];"

    def keep(self, ctype: str, name: str, *shape: int) -> str:
        """A value that lasts from one block to the next. The part that asks for it runs for every block."""
        self.keeping.append(self._open[-1])
        if Field(ctype, name, shape) not in self.kept:
            self.kept.append(Field(ctype, name, shape))
        return f"kept->{name}"

    def slide(self, how: str, name: str, newest: str) -> str:
        """The window's value from the newest block's, by a `hartool_slide_` function."""
        if not self.older:
            return newest
        return f"hartool_slide_{how}({self.keep(_KEPT_TYPES[how], name, self.older)}, {self.older}, {newest})"

    def constant(self, ctype: str, name: str, initialiser: str) -> str:
        """A constant whose value differs between signals."""
        self.constants[Field(ctype, name)] = initialiser
        return f"signal->{name}"

    def least(self, name: str = "least", floor: int | None = None) -> str:
        """The signal's `hartool_floor_t`, or another by the `name` for a part of its window."""
        floor = self.floor if floor is None else floor
        values = floor, log2_q15(floor), log2_q15(floor**2)
        return self.constant("hartool_floor_t", name, "{" + ", ".join(map(str, values)) + "}")

    def share(self, ctype: str, name: str, value: str) -> None:
        """Put a value in the signal's summary, for the statistics of several signals."""
        statement = f"summary->{name} = {value};"
        if self.summary.setdefault(Field(ctype, name), statement) != statement:
            raise ValueError(f"two statistics share different values as {name}")


@cache
def _macros() -> dict[str, Callable[..., str]]:
    import_all(__name__)
    found: dict[str, Any] = {}
    for template in environment().list_templates(filter_func=lambda name: name.startswith("statistics/")):
        found |= vars(environment().get_template(template).module)
    return found


def macro(name: str) -> Callable[..., str]:
    return _macros()[name]


def plan_recipe(
    stage: Stage,
    outputs: Mapping[Feature, int | None],
    optional: Set[Feature],
    floor: int,
    block: int,
    has_window: bool,
) -> Recipe:
    """The C for the features of one signal.

    `outputs` has the place of each, or None for one that only other signals with this function have. Those are
    `optional`, for all of them. Features are named by `anonymous`.
    """
    trial, code = (SignalCode(stage, list(outputs), floor, block, has_window) for _ in range(2))
    _write_features(trial, outputs, optional)
    code.all_parts = trial.parts.keys()
    for part in trial.keeping:
        code(part)
    early = list(code.parts.values())
    features = _write_features(code, outputs, optional)
    late = [*list(code.parts.values())[len(early) :], *code.summary.values(), *features]
    return Recipe(
        tuple(filter(None, early)),
        tuple(filter(None, late)),
        frozenset(code.parts),
        tuple(code.kept),
        code.constants,
        tuple(code.summary),
        code.whole,
        code.local_bytes,
    )


def feature_places(stage: Stage) -> list[str]:
    """The C name of each feature's index, and then that of none."""
    prefix = stage.program.name.upper()
    return [*(f"{prefix}_FEATURE_{word}" for word in stage.outputs), f"{prefix}_NO_FEATURE"]


@template_function
def length_macro(stage: Stage) -> str:
    return stage.macro("length", stage.given.length or 0, "samples of a window")


def anonymous(feature: Feature) -> Feature:
    """What is the same in a feature of any signal."""
    return Feature(feature.statistic, (0,) * len(feature.signals), feature.arguments)


def _write_features(
    code: SignalCode, outputs: Mapping[Feature, int | None], optional: Set[Feature]
) -> list[str]:
    own = [feature for feature in outputs if len(feature.signals) == 1]
    for statistic in dict.fromkeys(feature.statistic for feature in outputs if feature not in own):
        macro(f"share_{statistic}")(code)
    values = [macro(feature.statistic)(code, *feature.arguments).strip() for feature in own]
    statements, places = [], feature_places(code.stage)
    ctype = "uint8_t" if len(places) <= 256 else "uint16_t"
    for feature, value in zip(own, values, strict=True):
        index, member = outputs[feature], "_".join([feature.statistic, *map(str, feature.arguments), "at"])
        place = code.constant(ctype, member, places[-1 if index is None else index])
        statement = f"out[{place}] = {value};"
        guarded = f"if ({place} != ({ctype}){places[-1]}) {{\n    {statement}\n}}"
        statements.append(guarded if feature in optional else statement)
    return statements
