"""What `export` writes. Each file in `formats/` adds an exporter to the table."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from hartool.codegen.targets import TFLITE, Target, find_target
from hartool.errors import InputError
from hartool.host.bench.cost import Cost, measure_cost
from hartool.messages import log
from hartool.model import Model
from hartool.quantize.losses import refuse_loss
from hartool.system.discovery import import_all

DEFAULT_FORMAT = "c"


@dataclass(frozen=True, eq=False)
class ExportRequest:
    model: Model
    folder: Path
    target: str
    name: str
    force: bool
    quantize: bool
    queue: int = 0

    def check_agreement(self) -> None:
        """For an export that computes in fixed point."""
        if not self.force:
            refuse_loss(self.model)

    @property
    def core(self) -> Target:
        return find_target(self.target)


@dataclass(frozen=True, eq=False)
class Package:
    """Files that have been run, and are not yet written."""

    files: Mapping[str, str | bytes]
    """By their paths inside the folder."""
    facts: Mapping[str, str] = field(default_factory=dict)
    """What the user needs to know of them, by heading."""
    cost: Cost | None = None


Exporter = Callable[[ExportRequest], Package]
_EXPORTERS: dict[str, Exporter] = {}


def exporter(name: str) -> Callable[[Exporter], Exporter]:
    """Registers a value of `--format`."""
    return lambda function: _EXPORTERS.setdefault(name, function)


def find_exporter(target: str, format: str) -> Exporter:
    import_all(f"{__name__}.formats")
    if format not in (formats := sorted(_EXPORTERS.keys() - {TFLITE})):
        raise InputError(f"There is no format '{format}'.", f"Choose {' or '.join(formats)}.")
    if target.lower() != TFLITE:
        return _EXPORTERS[format]
    if format != DEFAULT_FORMAT:
        raise InputError(f"The target {TFLITE} has no format '{format}'.", "Leave --format out.")
    return _EXPORTERS[TFLITE]


def self_tested(request: ExportRequest, core: Target) -> Cost:
    """Refuse C that lost too much, or that does not pass its self-test in the emulator."""
    if request.quantize:
        log.warning("--quantize is for TFLite files, and changes nothing here: C always has integer weights.")
    request.check_agreement()
    return measure_cost(request.model, core, queue=request.queue)
