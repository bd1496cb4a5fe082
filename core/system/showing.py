"""How our objects look at a prompt and in a notebook."""

import dataclasses
import sys
from collections.abc import Mapping
from importlib import import_module
from typing import Any, TypeVar

_Class = TypeVar("_Class", bound=type)
_LONGEST, _MOST_ITEMS = 60, 6


def shown(kind: _Class) -> _Class:
    """Gives a dataclass a short `repr`, and in a notebook the tables that `hartool.host.notebook` has for it."""
    kind.__repr__ = _short  # type: ignore[method-assign,assignment]
    kind._repr_html_ = lambda self: notebook().as_html(self)  # type: ignore[attr-defined]
    return kind


def notebook() -> Any:
    """It draws on all else, and so is only imported when a notebook asks."""
    return import_module("hartool.host.notebook")


def in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


def _short(value: Any) -> str:
    """Its `summary` if it has one, and else the fields that are short."""
    if isinstance(summary := getattr(value, "summary", None), str):
        return f"<{type(value).__name__}: {summary}>"
    parts = ((field.name, _brief(getattr(value, field.name))) for field in dataclasses.fields(value))
    return (
        f"{type(value).__name__}({', '.join([f'{name}={text}' for name, text in parts if text][:10])}, ...)"
    )


def _brief(value: object) -> str:
    if isinstance(value, tuple | list | Mapping) and len(value) > _MOST_ITEMS:
        return f"<{len(value):,} items>"
    if hasattr(value, "shape") and not isinstance(value, float | int):
        return f"<array {value.shape}>"
    if value is None or dataclasses.is_dataclass(value):
        return ""
    text = f"{value:.4g}" if isinstance(value, float) else repr(value)
    return text if len(text) <= _LONGEST else ""
