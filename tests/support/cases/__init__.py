"""Small models that together hold every operation and statistic. A file here adds its own with `@case`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from hartool.system.discovery import import_all

_CASES = {}


@dataclass
class Case:
    name: str
    build: Callable
    """Returns samples in units, and a model that was calibrated on them: see `support.graphs`."""
    error: float
    """The most that a stage may differ from float: RMS, as a share of the values' deviation."""
    hostile_samples: int
    plain_target: str
    """The packing that the plain C is tried with."""

    @cached_property
    def _built(self):
        return self.build()

    @property
    def samples(self):
        return self._built[0]

    @property
    def model(self):
        return self._built[1]


def case(error, hostile_samples=300, plain_target="portable", name=None):
    def register(build):
        _CASES[name or build.__name__] = Case(
            name or build.__name__, build, error, hostile_samples, plain_target
        )
        return build

    return register


def all_cases():
    import_all(__name__)
    return dict(sorted(_CASES.items()))
