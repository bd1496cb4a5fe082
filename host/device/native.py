"""The model's own C, compiled for this PC. It equals the integer reference, and is a hundred times as fast."""

import ctypes
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from hartool.arrays import Ints
from hartool.blocks import blocks, loaded
from hartool.codegen.c.generate import generate
from hartool.codegen.targets import TARGETS
from hartool.errors import HartoolError
from hartool.graph.stream import Results
from hartool.host.toolchain.compilers import find_compiler
from hartool.host.toolchain.firmware import firmware_files
from hartool.model import Model
from hartool.ops.trigger import FixedTrigger
from hartool.ops.windows import Windows, sensor_windows
from hartool.progress import samples_done, task
from hartool.quantize.evaluator import run_fixed
from hartool.recording import Dataset
from hartool.system.temporary import temporary_folder

WORTHWHILE_VALUES = 1 << 22
"""With fewer, compiling takes longer than it saves."""
_CHECKED_SAMPLES = 1 << 14
_FLAGS = (
    "-O2",
    "-shared",
    "-fPIC",
    "-nostdlib",
    "-ffreestanding",
    "-fno-stack-protector",
    "-fno-sanitize=undefined",
)
_SIZE, _ADDRESS = ctypes.c_size_t, ctypes.c_void_p


class Native:
    def __init__(self, model: Model) -> None:
        sources = {**generate(model, TARGETS["portable"]).files, **firmware_files("native")}
        with task("Compiling for this PC"), temporary_folder() as folder:
            for name, content in sources.items():
                (folder / name).write_text(content, "utf-8")
            find_compiler().run([*_FLAGS, "model.c", "native.c", "-o", "model.so"], folder)
            self._library = ctypes.CDLL(str(folder / "model.so"))
        self._library.native_state_bytes.restype = self._library.native_push.restype = _SIZE
        self._library.native_init.argtypes = [_ADDRESS]
        self._library.native_push.argtypes = [_ADDRESS, _ADDRESS, _SIZE, _ADDRESS]
        self._graph = model.fixed

    def results(self, counts: Ints) -> Iterator[Results]:
        """Of each block of a recording, without the scores."""
        names, windows = sorted(output.name for output in self._graph.outputs), sensor_windows(self._graph)
        trigger = next((stage for stage in self._graph.stages if isinstance(stage, FixedTrigger)), None)
        state = np.zeros(self._library.native_state_bytes() // 8 + 1, np.int64)
        self._library.native_init(state.ctypes.data)
        for start, block in blocks(counts) if len(counts) else [(0, loaded(counts))]:
            samples = np.ascontiguousarray(block, np.int16)
            written = np.empty((len(samples) // windows.hop + 1, 3 + len(names)), np.int64)
            count = self._library.native_push(
                state.ctypes.data, samples.ctypes.data, len(samples), written.ctypes.data
            )
            wrapped, label, confidence, *outputs = written[:count].T
            end = start + len(samples)
            sample = end - (end - wrapped) % 2**32
            first, last = trigger.spans(sample, label) if trigger else (sample - windows.length + 1, sample)
            yield Results(
                sample,
                first,
                last,
                label,
                confidence,
                np.empty((count, 0)),
                dict(zip(names, outputs, strict=True)),
            )
            samples_done(len(samples))

    def agrees(self, counts: Ints) -> bool:
        wanted, got = Results.of(run_fixed(self._graph, counts)), Results.joined(list(self.results(counts)))
        one, other = (
            [r.first, r.last, *replace(r, scores=np.empty((len(r), 0))).columns.T] for r in (wanted, got)
        )
        return np.array_equal(one, other)


def native_for(model: Model, dataset: Dataset) -> Native | None:
    """None where the integer reference is to run: for short data, or if the C cannot be built or does not agree."""
    values = sum(len(recording.labels) for recording in dataset.recordings) * len(dataset.channels)
    if values < WORTHWHILE_VALUES or model.host_only or not isinstance(model.fixed.segmenter, Windows):
        return None
    longest = max((recording.samples for recording in dataset.recordings), key=len)
    with suppress(HartoolError, OSError):
        native = Native(model)
        if native.agrees(model.encoding.counts(loaded(longest[:_CHECKED_SAMPLES]))):
            return native
    return None
