"""Filling the templates, with all text escaped, and writing the page."""

from functools import cache
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from hartool import __version__
from hartool.messages import log, shortened
from hartool.system.atomic import write_files


def write_page(path: Path, command: str, name: str | None = None, /, **context: object) -> None:
    write_files({path: rendered(name or command, **context, command=command, version=__version__).encode()})
    log.info("Wrote the report %s", path)


def rendered(name: str, /, **context: object) -> str:
    return _environment().get_template(f"{name}.html.j2").render(context)


def _shown(value: object) -> object:
    """Users' text may hold control characters, which would reorder or hide the text around it."""
    return shortened(value, 2000) if type(value) is str else value


@cache
def _environment() -> Environment:
    made = Environment(
        loader=PackageLoader("hartool.host.report"),
        autoescape=True,
        finalize=_shown,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.filters.update(
        percent=lambda rate, digits=1: "–" if rate is None else f"{rate:.{digits}%}",  # noqa: RUF001
        number=lambda value: "" if value is None else f"{value:,.0f}",
        size=lambda count: f"{count:,} B" if count < 1024 else f"{count / 1024:,.1f} KB",
        short=shortened,
    )
    return made
