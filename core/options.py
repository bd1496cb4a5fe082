"""Declaring an option once, as a field of a dataclass. Its flag and its Python keyword both come from that.

The command line imports this, so it imports nothing heavy.
"""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import MISSING, dataclass, field, fields
from numbers import Real
from types import NoneType, UnionType
from typing import (
    TYPE_CHECKING,
    Annotated,
    Any,
    Generic,
    Literal,
    TypeVar,
    Union,
    dataclass_transform,
    get_args,
    get_origin,
)

from hartool.errors import InputError

_Kept = TypeVar("_Kept")
_Given = TypeVar("_Given")
_Options = TypeVar("_Options", bound="Options")


class KeywordError(InputError, TypeError):
    """A function was given a keyword that it lacks, or a value of the wrong type."""


class Converted(Generic[_Kept, _Given]):
    """To a type checker, a field that is read as one type and may be given as a wider one."""

    if TYPE_CHECKING:

        def __get__(self, options: object, owner: object) -> _Kept: ...
        def __set__(self, options: object, value: _Given) -> None: ...


@dataclass(frozen=True)
class Form:
    """How an option's values are written. Both functions raise TypeError or ValueError for what they cannot use."""

    wanted: str
    """In words, to follow "Give"."""
    convert: Callable[[Any], Any]
    """From what Python may give to what the field holds."""
    parse: Callable[[list[str]], Any] | None = None
    """From the text of each use of the flag."""
    spelled: str = ""
    """`wanted` for the command line, if it differs."""
    plain: Any = str
    """Without `parse`, the type that the command line reads."""


def _number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError
    return float(value)


def _whole(value: Any) -> int:
    if not _number(value).is_integer():
        raise TypeError
    return int(value)


def instance_of(kind: type, wanted: str) -> Form:
    def checked(value: object) -> object:
        if not isinstance(value, kind):
            raise TypeError
        return value

    return Form(wanted, checked)


def _name(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | Real):
        raise TypeError
    return str(value)


def _each(convert: Callable[[Any], Any]) -> Callable[[Any], tuple[Any, ...]]:
    def converted(value: object) -> tuple[Any, ...]:
        several = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
        return tuple(map(convert, value if several and isinstance(value, Iterable) else [value]))

    return converted


def _listed(texts: list[str]) -> list[str]:
    if not (items := [item.strip() for text in texts for item in text.split(",") if item.strip()]):
        raise ValueError
    return items


def _pairs(texts: list[str]) -> list[tuple[str, str]]:
    return [(key.strip(), value.strip()) for key, value in (text.split("=", 1) for text in texts)]


def _groups(texts: list[str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for name, members in _pairs(_listed(texts)):
        groups.setdefault(name, []).extend(member.strip() for member in members.split("+"))
        if not name or not all(groups[name]):
            raise ValueError
    return groups


def _one_of(*choices: object) -> Form:
    def chosen(value: object) -> object:
        return choices[choices.index(value)]

    wanted = f"{', '.join(map(str, choices[:-1]))} or {choices[-1]}"
    return Form(wanted, chosen, lambda texts: chosen(texts[-1]))


WHOLE = Form("a whole number", _whole, plain=int)
_PLAIN = {
    bool: Form("True or False", _one_of(True, False).convert, plain=bool),
    int: WHOLE,
    float: Form("a number", _number, plain=float),
    str: instance_of(str, "text"),
}
Names = Annotated[
    Converted[tuple[str, ...], str | int | Iterable[str | int]],
    Form("a name, or a list of names", _each(_name), _listed, "names with commas between them"),
]
Numbers = Annotated[
    Converted[tuple[float, ...], float | Iterable[float]],
    Form("a number, or a list of numbers", _each(float), _listed, "numbers with commas between them"),
]
Texts = Annotated[
    Converted[tuple[str, ...], str | Iterable[str]], Form("text, or a list", _each(_PLAIN[str].convert), list)
]
"""Each use of the flag gives one, commas and all."""
Settings = Annotated[
    Converted[Mapping[str, object], Mapping[str, object] | None],
    Form(
        "a dict", lambda given: dict(**given), lambda texts: dict(_pairs(texts)), "KEY=VALUE, such as atoms=8"
    ),
]
Groups = Annotated[
    Converted[Mapping[str, tuple[str, ...]], Mapping[str, str | Sequence[str | int]]],
    Form(
        "a dict such as {'stairs': ['upstairs', 'downstairs']}",
        lambda given: {_name(name): _each(_name)(members) for name, members in {**given}.items()},
        _groups,
        "NEW=A+B, such as stairs=upstairs+downstairs",
    ),
]
Location = Annotated[Converted[str | None, str | os.PathLike[str] | None], Form("a path", os.fspath)]


@dataclass(frozen=True)
class Option:
    name: str
    annotation: Any
    """Of what Python may give."""
    form: Form
    default: Any
    """MISSING if it must be given."""
    placeholder: str
    help: str
    group: str
    """Its heading in `--help`."""

    def value(self, given: object) -> Any:
        """What the field holds for `given`. None stands for the default."""
        if given is None and self.default is not MISSING:
            return self.default
        try:
            return self.form.convert(given)
        except (TypeError, ValueError, OverflowError):
            raise KeywordError(f"{self.name} cannot be {given!r:.60}.", f"Give {self.form.wanted}.") from None


def option(default: object, placeholder: str, help: str, group: str = "") -> Any:
    """A field of `Options`. Its type is bool, int, float, str or a Literal, perhaps `| None`, or has a `Form`."""
    about = {"default": default, "placeholder": placeholder, "help": help, "group": group}
    if isinstance(default, dict):
        return field(default_factory=dict, metadata=about)
    return field(default=default, metadata=about)


def same_as(kind: type, name: str) -> Any:
    """The option of a base class again, so that it may be given by position."""
    return option(**next(each for each in fields(kind) if each.name == name).metadata)


def _typed(annotation: Any) -> tuple[Any, Form]:
    if get_origin(annotation) is Annotated:
        inner, form = get_args(annotation)
        given = get_args(inner)[1] if get_origin(inner) is Converted else inner
        return getattr(given, "__forward_arg__", given), form
    members = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else [annotation]
    (kind,) = set(members) - {NoneType}
    return annotation, _one_of(*get_args(kind)) if get_origin(kind) is Literal else _PLAIN[kind]


_DECLARED: dict[type, dict[str, Option]] = {}


def declared(kind: type) -> dict[str, Option]:
    """The options of a class: its own, and then those of each base."""
    return _DECLARED[kind]


@dataclass_transform(kw_only_default=True)
class Options:
    """Each subclass is a frozen dataclass of `option` fields, which are checked and converted as they are set.

    With `kw_only=False`, its fields before `KW_ONLY` may be given by position.
    """

    def __init_subclass__(cls, kw_only: bool = True) -> None:
        own = fields(dataclass(frozen=True, kw_only=kw_only)(cls))  # type: ignore[arg-type]
        found = {each.name: Option(each.name, *_typed(each.type), **each.metadata) for each in own}
        order = (name for base in cls.__mro__ for name in inspect.get_annotations(base))
        _DECLARED[cls] = {name: found[name] for name in order if name in found}

    def __post_init__(self) -> None:
        for name, each in declared(type(self)).items():
            object.__setattr__(self, name, each.value(getattr(self, name)))

    def given(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        options = declared(type(self)).values()
        return {o.name: getattr(self, o.name) for o in options if getattr(self, o.name) != o.default}

    def part(self, kind: type[_Options]) -> _Options:
        """Those that `kind` has too."""
        return kind(**{name: getattr(self, name) for name in declared(kind) if name in declared(type(self))})
