"""Giving a function the options of a class as its own keywords."""

import difflib
import inspect
import os
from collections.abc import Callable, Iterable
from dataclasses import MISSING
from functools import wraps
from numbers import Integral, Real
from pathlib import Path
from types import UnionType
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar, get_args, get_origin, overload

from hartool.options import KeywordError, Options, declared

_Keywords = ParamSpec("_Keywords")
_Options = TypeVar("_Options", bound=Options)
_First = TypeVar("_First")
_Second = TypeVar("_Second")
_Result = TypeVar("_Result")


class takes(Generic[_Keywords, _Options]):
    """A decorator. Callers give the fields of `kind` in place of the function's last parameter."""

    def __init__(self, kind: Callable[_Keywords, _Options]) -> None:
        self._kind: Any = kind

    @overload
    def __call__(
        self, function: Callable[[_First, _Options], _Result]
    ) -> Callable[Concatenate[_First, _Keywords], _Result]: ...
    @overload
    def __call__(
        self, function: Callable[[_First, _Second, _Options], _Result]
    ) -> Callable[Concatenate[_First, _Second, _Keywords], _Result]: ...
    def __call__(self, function: Callable[..., Any]) -> Callable[..., Any]:
        own, options = inspect.signature(function), declared(self._kind)
        *leading, _ = own.parameters.values()
        fields = inspect.signature(self._kind).parameters
        keywords = [
            fields[name].replace(
                annotation=each.annotation,
                default=inspect.Parameter.empty if each.default is MISSING else each.default,
            )
            for name, each in options.items()
        ]
        signature = own.replace(parameters=[*leading, *sorted(keywords, key=lambda each: each.kind)])

        @wraps(function)
        def called(*values: object, **named: object) -> Any:
            given = _bound(function.__name__, signature, values, named)
            return function(*(_checked(each, given.pop(each.name)) for each in leading), self._kind(**given))

        called.__dict__["__signature__"] = signature
        called.__annotations__ = {name: each.annotation for name, each in signature.parameters.items()}
        called.__annotations__["return"] = own.return_annotation
        lines = (f"{name}: {each.help}" for name, each in options.items())
        called.__doc__ = "\n".join([inspect.getdoc(function) or "", "", *lines])
        return called


def _bound(
    function: str, signature: inspect.Signature, values: Iterable[object], named: dict[str, object]
) -> dict[str, Any]:
    _check_names(function, named, signature.parameters)
    try:
        return signature.bind(*values, **named).arguments
    except TypeError as error:
        raise KeywordError(f"{function}: {error}.", f"See help(hartool.{function}).") from None


def _check_names(function: str, names: Iterable[str], known: Iterable[str]) -> None:
    for name in names:
        if name not in known:
            near = difflib.get_close_matches(name, known, 1, 0.75)
            raise KeywordError(
                f"{function} does not take {name}.",
                f"Did you mean {near[0]}?" if near else f"help(hartool.{function}) lists its keywords.",
            )


def _checked(parameter: inspect.Parameter, value: object) -> object:
    """Data is checked where it is read, so this is for models."""
    return given_model(value, parameter.annotation) if parameter.name == "model" else value


def checking(function: Callable[_Keywords, _Result]) -> Callable[_Keywords, _Result]:
    """For a function without options: refuses an argument of another type than it says."""
    signature = inspect.signature(function)

    @wraps(function)
    def called(*values: _Keywords.args, **named: _Keywords.kwargs) -> _Result:
        for name, value in _bound(function.__name__, signature, values, named).items():
            annotation = signature.parameters[name].annotation
            options = get_args(annotation) if isinstance(annotation, UnionType) else [annotation]
            kinds = tuple(get_origin(each) or each for each in options)
            kinds += (
                (os.PathLike,) * (name == "cc") + (Integral,) * (int in kinds) + (Real,) * (float in kinds)
            )
            if name != "model" and not {bool, Any} & set(kinds) and not isinstance(value, kinds):
                raise KeywordError(
                    f"{name} cannot be {value!r:.60}.", f"See help(hartool.{function.__name__})."
                )
        return function(*values, **named)

    return called


def given_model(value: object, kinds: Any) -> Any:
    """A path stands for the model in it."""
    if isinstance(value, str | os.PathLike):
        from hartool.host.android.opening import open_model

        value = open_model(Path(value))
    if not isinstance(value, kinds):
        raise KeywordError(
            f"model cannot be {value!r:.60}.", "Give a model file, or what train_model returned."
        )
    return value
