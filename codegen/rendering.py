"""The Jinja environment of `templates/`."""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from jinja2 import Environment, PackageLoader, StrictUndefined

from hartool.codegen import text

Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def environment() -> Environment:
    # The output is C, so HTML escaping is off; users' text goes through the filter `c_string`.
    made = Environment(
        loader=PackageLoader("hartool.codegen"),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        extensions=["jinja2.ext.do"],
    )
    made.filters.update(c_string=text.string, c_integer=text.integer, c_float=text.single)
    made.filters.update(kotlin_string=text.kotlin_string)
    return made


def render(template: str, **context: object) -> str:
    return environment().get_template(template).render(context)


def template_function(function: Function) -> Function:
    """Let templates call `function` by its name."""
    environment().globals[function.__name__] = function
    return function
