"""Units: one spelling for each, and the factors between them."""

import math
import re
import unicodedata
from functools import lru_cache

GRAVITY = 9.80665

# Our spelling: the quantity, the unit's size, and its other spellings as `_key` leaves them.
_UNITS = {
    "g": ("acceleration", GRAVITY, "g gs g's gforce g-force"),
    "mg": ("acceleration", GRAVITY / 1000, "mg millig milli-g"),
    "m/s²": ("acceleration", 1.0, "m/s2 m/s/s ms-2 ms2 mps2 m/sec2 m_s2"),
    "rad/s": ("angular rate", 1.0, "rad/s rad/sec rads-1 rads radps radians/s rad_s"),
    "deg/s": ("angular rate", math.pi / 180, "deg/s deg/sec °/s o/s °/sec dps degs-1 degrees/s deg_s"),
    "mdeg/s": ("angular rate", math.pi / 180_000, "mdeg/s mdps"),
    "T": ("magnetic field", 1e6, "t tesla"),
    "µT": ("magnetic field", 1.0, "ut microtesla"),
    "nT": ("magnetic field", 1e-3, "nt"),
    "gauss": ("magnetic field", 100.0, "gauss"),
    "mgauss": ("magnetic field", 0.1, "mgauss milligauss"),
    "V": ("voltage", 1.0, "v volt volts"),
    "mV": ("voltage", 1e-3, "mv millivolt millivolts"),
    "µV": ("voltage", 1e-6, "uv microvolt microvolts"),
    "s": ("time", 1.0, "s sec secs second seconds"),
    "ms": ("time", 1e-3, "ms msec millis millisecond milliseconds"),
    "µs": ("time", 1e-6, "us usec micros microsecond microseconds"),
    "ns": ("time", 1e-9, "ns nsec nanos nanosecond nanoseconds"),
    "min": ("time", 60.0, "min minutes"),
    "counts": ("counts", 1.0, "counts count lsb raw adc adu"),
    "°C": ("temperature", 1.0, "°c degc celsius"),
    "bpm": ("pulse", 1.0, "bpm"),
}
_SPELLINGS = {spelling: unit for unit, (_, _, others) in _UNITS.items() for spelling in others.split()}


def _key(text: str) -> str:
    plain = unicodedata.normalize("NFKC", text).casefold().replace("\N{GREEK SMALL LETTER MU}", "u")
    return re.sub(r"[\s^*·.()]", "", plain).replace("−", "-")


@lru_cache(maxsize=4096)
def known_unit(text: str) -> str | None:
    """Our spelling of the unit `text`, if it is one that we know."""
    return _SPELLINGS.get(_key(text))


def spelled(text: str) -> str:
    return known_unit(text) or text.strip()


def quantity(unit: str) -> str | None:
    return _UNITS[unit][0] if unit in _UNITS else None


def factor(source: str, target: str) -> float | None:
    """What a value in `source` is multiplied by to be in `target`, or None if that is not known."""
    if source == target:
        return 1.0
    if quantity(source) is None or quantity(source) != quantity(target):
        return None
    return _UNITS[source][1] / _UNITS[target][1]


def usual_factors(of: str) -> list[tuple[float, str, str]]:
    """The factor, source and target of every conversion of one quantity."""
    units = [unit for unit in _UNITS if quantity(unit) == of]
    return [(_UNITS[a][1] / _UNITS[b][1], a, b) for a in units for b in units if a != b]
