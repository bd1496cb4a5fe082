"""A model as a library for Arduino and PlatformIO, with sketches to bench it, to log data and to run it live."""

import re
from collections.abc import Mapping, Sequence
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
_MIRRORED_NAMES = ("acc_x", "acc_y", "acc_z", "gyro_x", "gyro_y", "gyro_z")
_BENCH_FILES = ("bench.c", "bench.h", "board.h", "cortex_m.h", "link.c", "link.h", "meter.h", "riscv.h")
_TAKEN_NAMES = "bench board cortex_m counter imu link live logger lsm6ds3 meter riscv serial spi wire"


@dataclass(frozen=True)
class ImuReading:
    """Where a channel of the model comes from."""

    axis: int
    """An index into `IMU_UNITS`."""
    factor: float


def arduino_library(
    model: Model, target: Target, name: str, readings: Sequence[ImuReading | None], baud: int, queue: int = 0
) -> dict[str, str]:
    """Its files, by their paths inside it. A channel whose reading is None is left for the user to fill in."""
    sources = generate(model, target, name, queue).files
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
        "mirrored": keeps_mirror(model),
        "version": __version__,
    }
    made = {f"src/{file}": text for file, text in sources.items()}
    made |= {file: render(f"arduino/{file}.j2", **context) for file in ("library.properties", "library.json")}
    sketches = {"Bench": _rendered(("Bench.ino", "counter.c", "stack.h"), context) | _bench_files(name)}
    sketches["Logger"] = logger_sketch(baud, model if any(readings) else None)
    if not model.signature.is_table:
        sketches["Live"] = _rendered(("Live.ino", "imu.h", "stack.h"), context)
    for sketch, parts in sketches.items():
        made |= {f"examples/{sketch}/{file}": text for file, text in parts.items()}
    return made


def keeps_mirror(model: Model) -> bool:
    """Whether its data may have come from a Nano 33 in the mirrored axes of that board's library.

    The Logger has such columns for those axes, and others for the true ones.
    """
    known = {(channel.name, channel.unit) for channel in model.signature.channels}
    return known <= set(zip(_MIRRORED_NAMES, IMU_UNITS, strict=True)) and not model.fixed.axes


def logger_sketch(baud: int, model: Model | None = None) -> dict[str, str]:
    """With a `model`, it records more of that one's data: at its rate, and in its axes."""
    rate_hz = model and model.signature.rate_hz
    context = {
        "baud": baud,
        "rate_hz": rate_hz or LOGGER_RATE_HZ,
        "mirrored": bool(model and keeps_mirror(model)),
    }
    return _rendered(("Logger.ino", "imu.h"), context)


def _rendered(names: Sequence[str], context: Mapping[str, object]) -> dict[str, str]:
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
