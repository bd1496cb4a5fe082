"""What travels with a `.tflite`: one JSON file in a zip at its end, as TFLite's own associated files are packed."""

import hashlib
import io
import json
import zipfile
from dataclasses import asdict, dataclass

import numpy as np

from hartool.errors import InputError
from hartool.graph import require
from hartool.limits import MAX_CLASSES, MAX_FEATURES
from hartool.model import Model
from hartool.modelfile.schema import decode
from hartool.ops.windows import Rows, Windows, sensor_windows
from hartool.recording import Channel, Signature

FORMAT_VERSION = 1
MANIFEST = "hartool.json"
SIGNATURE = "serving_default"
_MOST_BYTES = 1 << 24
_AGAIN = "Export it again with `hartool export --target tflite`."


@dataclass(frozen=True)
class ChannelFacts:
    """Its figures are over the training samples."""

    name: str
    unit: str
    low: float
    high: float
    mean: float
    deviation: float


@dataclass(frozen=True)
class Manifest:
    """The file ships inside an app, so it does not name the subjects that the model was trained on."""

    format: int
    labels: tuple[str, ...]
    """The classes, then the name of unknown."""
    channels: tuple[ChannelFacts, ...]
    rate_hz: float | None
    window: int
    hop: int
    """Both are 1 for a feature table."""
    quantized: bool
    sha256: str
    """Of the bytes before the zip."""

    @property
    def signature(self) -> Signature:
        figures = np.array([(c.low, c.high, c.mean, c.deviation) for c in self.channels])
        return Signature(tuple(Channel(c.name, c.unit) for c in self.channels), self.rate_hz, *figures.T)

    @property
    def segmenter(self) -> Windows | Rows:
        return Rows() if self.rate_hz is None else Windows(self.window, self.hop)


def window_and_hop(model: Model) -> tuple[int, int]:
    if not isinstance(model.reference.segmenter, Windows):
        return 1, 1
    windows = sensor_windows(model.reference)
    return windows.length, windows.hop


def with_manifest(flatbuffer: bytes, model: Model, *, quantized: bool) -> bytes:
    known = model.signature
    figures = np.column_stack([known.low, known.high, known.mean, known.deviation]).tolist()
    manifest = Manifest(
        FORMAT_VERSION,
        model.labels,
        tuple(ChannelFacts(c.name, c.unit, *row) for c, row in zip(known.channels, figures, strict=True)),
        known.rate_hz,
        *window_and_hop(model),
        quantized,
        hashlib.sha256(flatbuffer).hexdigest(),
    )
    entry = zipfile.ZipInfo(MANIFEST)
    entry.create_system, entry.external_attr = 3, 0o100644 << 16  # the same bytes on every system
    content = io.BytesIO(flatbuffer)
    with zipfile.ZipFile(content, "a") as archive:
        archive.writestr(entry, json.dumps(asdict(manifest), ensure_ascii=False, indent=1))
    return content.getvalue()


def is_tflite(start: bytes) -> bool:
    return start[4:8] == b"TFL3"


def read_manifest(content: bytes, source: str) -> Manifest:
    """Check the whole file, since an interpreter trusts what it is given."""
    if not is_tflite(content):
        raise InputError(f"{source} is not a TFLite file.", "Give one that `hartool export` wrote.")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            entry = archive.getinfo(MANIFEST)
            require(entry.file_size <= _MOST_BYTES and not entry.compress_type, "it is plain text")
            fields = json.loads(archive.read(entry))
    except (zipfile.BadZipFile, KeyError, ValueError, RuntimeError, EOFError, OverflowError):
        raise InputError(
            f"{source} has no readable {MANIFEST} at its end: it is cut short, or not from hartool.", _AGAIN
        ) from None
    version = fields.get("format") if isinstance(fields, dict) else None
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(f"{source} comes from a newer hartool.", "Upgrade hartool to open it.")
    try:
        manifest: Manifest = decode(Manifest, fields, b"", "it")
        require(2 <= len(set(manifest.labels)) == len(manifest.labels) <= MAX_CLASSES + 1, "labels differ")
        require(1 <= len(manifest.channels) <= MAX_FEATURES, "it has channels")
        require(manifest.rate_hz is None or manifest.rate_hz > 0, "its rate is positive")
        require(manifest.window > 0 and manifest.hop > 0, "its window and hop are positive")
    except ValueError as error:
        raise InputError(f"{source} has an invalid {MANIFEST} ({error}).", _AGAIN) from None
    if hashlib.sha256(content[: entry.header_offset]).hexdigest() != manifest.sha256:
        raise InputError(f"{source} was altered or damaged: its checksum does not match.", _AGAIN)
    return manifest
