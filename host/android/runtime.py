"""Finding a TFLite interpreter that works, and streaming samples through an exported file."""

import importlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from hartool.arrays import Floats
from hartool.blocks import block_rows, spans
from hartool.codegen.tflite.manifest import SIGNATURE, Manifest
from hartool.errors import InputError
from hartool.graph.stream import Results
from hartool.ops.novelty import NOVELTY
from hartool.system.tensorflow import silenced

RUNTIMES = {"ai_edge_litert.interpreter": "ai-edge-litert", "tflite_runtime.interpreter": "tflite-runtime"}
TENSORFLOW_RUNTIME = {"tensorflow.lite.python.interpreter": "TensorFlow"}
"""For the export alone, which has loaded TensorFlow anyway."""


class Runner:
    """One interpreter, with the file loaded."""

    def __init__(self, content: bytes, manifest: Manifest, runtimes: dict[str, str] = RUNTIMES) -> None:
        self._manifest = manifest
        self.runtime, self._interpreter = _load(content, runtimes)
        signature = self._interpreter.get_signature_runner(SIGNATURE)
        self._inputs, self._outputs = signature.get_input_details(), signature.get_output_details()
        self.state_size = int(self._inputs["state"]["shape"][0])
        self.outputs = tuple(output for output in [NOVELTY] if output.name in self._outputs)
        wanted = (manifest.hop, len(manifest.channels)), (len(manifest.labels) - 1,)
        if (tuple(self._inputs["samples"]["shape"]), tuple(self._outputs["scores"]["shape"])) != wanted:
            raise InputError("The TFLite file's manifest does not fit its tensors.", "Export it again.")

    def run(self, samples: Floats) -> Results:
        """The results of a whole recording, (samples, channels) in the model's units, from a state of zeros."""
        window, hop = self._manifest.window, self._manifest.hop
        first = np.arange(0, len(samples) - window + 1, hop)
        label, confidence = np.empty(len(first), np.int64), np.empty(len(first))
        scores = np.empty((len(first), len(self._manifest.labels) - 1))
        named = {each.name: np.empty(len(first), np.int64) for each in self.outputs}
        for index, output in zip(range(len(first)), self._answers(samples), strict=False):
            label[index], confidence[index] = output("label")[0], output("confidence")[0]
            scores[index] = output("scores")
            for name, values in named.items():
                values[index] = output(name)[0]
        return Results(first + window - 1, first, first + window - 1, label, confidence, scores, named)

    def _answers(self, samples: Floats) -> Iterator[Callable[[str], Any]]:
        interpreter, hop = self._interpreter, self._manifest.hop

        def output(name: str) -> Any:
            return interpreter.get_tensor(self._outputs[name]["index"])

        def hops(start: int, stop: int) -> Floats:
            """A window may end within the last. The path is causal, so what fills that hop does not matter."""
            with np.errstate(over="ignore"):
                padded = np.pad(
                    np.asarray(samples[start:stop], np.float32), [(0, (start - stop) % hop), (0, 0)]
                )
            return padded.reshape(-1, hop, samples.shape[1])

        state = np.zeros(self.state_size, np.float32)
        for block in (
            own for span in spans(samples, hop * (block_rows(samples) // hop + 1)) for own in hops(*span)
        ):
            interpreter.set_tensor(self._inputs["samples"]["index"], block)
            interpreter.set_tensor(self._inputs["state"]["index"], state)
            interpreter.invoke()
            state = output("state")
            if output("ready")[0]:
                yield output


def _load(content: bytes, runtimes: dict[str, str]) -> tuple[str, Any]:
    faults = []
    for module, name in runtimes.items():
        try:
            with silenced():
                interpreter = importlib.import_module(module).Interpreter(
                    model_content=content, num_threads=1
                )
                interpreter.allocate_tensors()
            return name, interpreter
        except (
            Exception
        ) as error:  # built for NumPy 1, tflite-runtime imports under NumPy 2 and then fails oddly
            if not (isinstance(error, ModuleNotFoundError) and module.startswith(error.name or "?")):
                faults.append(f"{name} fails ({' '.join(str(error).split())[:200]})")
    raise InputError(
        f"Running a .tflite needs LiteRT, {'but ' + ' and '.join(faults) if faults else 'which is not installed'}.",
        'Run: pip install --upgrade "hartool[litert]"',
    )
