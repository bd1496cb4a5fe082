"""How the library tells of long work without printing. Notices and warnings go to the `hartool` logger."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import TypeVar

from hartool.system.showing import in_notebook, notebook

T = TypeVar("T")
Advance = Callable[[float], None]
Display = Callable[[str, float | None], AbstractContextManager[Advance]]


def _silent(description: str, total: float | None) -> AbstractContextManager[Advance]:
    """But in a notebook, whose user is watching."""
    bar: AbstractContextManager[Advance] = (
        notebook().progress_bar(description, total) if in_notebook() else nullcontext(lambda amount: None)
    )
    return bar


_display: ContextVar[Display] = ContextVar("display", default=_silent)


@contextmanager
def shown_on(display: Display) -> Iterator[None]:
    """Send the progress of all work inside the block to `display`."""
    token = _display.set(display)
    try:
        yield
    finally:
        _display.reset(token)


def task(description: str, total: float | None = None) -> AbstractContextManager[Advance]:
    """A piece of work. The block calls the function that it is given with each amount done."""
    return _display.get()(description, total)


def track(items: Sequence[T], description: str) -> Iterator[T]:
    """Iterate over `items` as one task."""
    with task(description, len(items)) as advance:
        for item in items:
            yield item
            advance(1)


_samples_done: ContextVar[Advance] = ContextVar("samples_done", default=lambda amount: None)


@contextmanager
def counting_samples(description: str, total: float) -> Iterator[None]:
    """A task that is as far as the graphs inside the block have got, so that one long recording shows progress too."""
    with task(description, total) as advance:
        token = _samples_done.set(advance)
        try:
            yield
        finally:
            _samples_done.reset(token)


def samples_done(count: int) -> None:
    _samples_done.get()(count)
