"""A model as a library for Arduino and PlatformIO, with sketches to bench it, to log data and to run it live."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files

from hartool import __version__
from hartool.codegen.c.generate import NOTICE, generate
from hartool.codegen.rendering import render
from hartool.codegen.targets import Target
from hartool.errors import InputError
from hartool.model import Model

IMU_UNITS = ("g",) * 3 + ("deg/s",) * 3
"""Of what the sketches read: the accelerometer's x, y and z, then the gyroscope's."""
LOGGER_RATE_HZ = 50.0
_BENCH_FILES = ("bench.c", "bench.h", "board.h", "cortex_m.h", "link.c", "link.h", "meter.h")
_TAKEN_NAMES = "bench board cortex_m counter imu link live logger lsm6ds3 meter serial spi wire"


@dataclass(frozen=True)
class ImuReading:
    """Where a channel of the model comes from."""

    axis: int
    """An index into `IMU_UNITS`."""
    factor: float


def arduino_library(
    model: Model, target: Target, name: str, readings: Sequence[ImuReading | None], baud: int
) -> dict[str, str]:
    """Its files, by their paths inside it. A channel whose reading is None is left for the user to fill in."""
    sources = generate(model, target, name).files
    if name.lower() in _TAKEN_NAMES.split():
        raise InputError(
            f"The name {name!r} would clash with a file of the sketches.", "Choose another with --name."
        )
    # A sketch cannot define a macro for a library, and the bench sketch needs the tracing function.
    guard = f"#define {name.upper()}_H_INCLUDED\n"
    sources[f"{name}.h"] = sources[f"{name}.h"].replace(guard, f"{guard}#define {name.upper()}_TRACE\n")
    context = {
        "name": name,
        "NAME": name.upper(),
        "model": model,
        "readings": readings,
        "baud": baud,
        "version": __version__,
    }
    made = {f"src/{file}": text for file, text in sources.items()}
    made |= {file: render(f"arduino/{file}.j2", **context) for file in ("library.properties", "library.json")}
    sketches = {"Bench": _rendered(("Bench.ino", "counter.c", "stack.h"), context) | _bench_files(name)}
    sketches["Logger"] = logger_sketch(baud, model.signature.rate_hz if any(readings) else None)
    if not model.signature.is_table:
        sketches["Live"] = _rendered(("Live.ino", "imu.h", "stack.h"), context)
    for sketch, parts in sketches.items():
        made |= {f"examples/{sketch}/{file}": text for file, text in parts.items()}
    return made


def logger_sketch(baud: int, rate_hz: float | None = None) -> dict[str, str]:
    """It needs no model."""
    return _rendered(("Logger.ino", "imu.h"), {"baud": baud, "rate_hz": rate_hz or LOGGER_RATE_HZ})


def _rendered(names: Sequence[str], context: dict[str, object]) -> dict[str, str]:
    return {file: NOTICE + render(f"arduino/{file}.j2", **context) for file in names}


def _bench_files(name: str) -> dict[str, str]:
    """The bench application, for a model of any name, without what it would learn from our linker script."""
    folder = files("hartool.firmware") / "bench"
    made = {file: (folder / file).read_text("utf-8") for file in _BENCH_FILES}
    named = re.sub(
        r"\bmodel(?=_|\.h)|\bMODEL(?=_)", lambda m: name if m[0] == "model" else name.upper(), made["bench.c"]
    )
    made["bench.c"] = f"#define BENCH_MODEL_BYTES 0\n#define BENCH_NO_STACK\n\n{named}"
    return {file: NOTICE + text for file, text in made.items()}
