"""The table of docs/results/android.md: every window model as TFLite, streamed over HAPT's test subjects.

It needs the extras tensorflow and litert, HAPT in $HARTOOL_DATA, and tflite-runtime 2.14 in the environment
$HARTOOL_TFLITE_RUNTIME, as `.ci/run` makes it. It fails if a float32 file agrees with float on under 99.9%.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from pages import markdown, regenerate

from hartool.model import Model
from hartool.train import pipeline
from hartool.train.models import models
from hartool.train.options import TrainOptions

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.hapt import hapt_model, hapt_split
from support.tflite import converted, labels_in_old_runtime, reference_results, runner

LEAST_AGREEMENT = 0.999
VARIANTS = {
    "smoothed": TrainOptions("dpl", smooth=2, unknown_below=0.6),
    "alshurafa": TrainOptions("linear", features=("alshurafa",)),
    "xue": TrainOptions("linear", features=("xue",), reduce="kernel-pca:40"),
}


def trained(name: str) -> Model:
    split = hapt_split()
    return (
        pipeline.train(split.training, VARIANTS[name], split.test) if name in VARIANTS else hapt_model(name)
    )


def row(name: str) -> list[str]:
    model, recordings = trained(name), [recording.samples for recording in hapt_split().test.recordings]
    wanted = np.concatenate([reference_results(model, samples).label for samples in recordings])
    cells, old = [f"`{name}`"], []
    for quantized in (False, True):
        content = converted(model, quantized=quantized)
        streaming, started = runner(content), time.process_time()
        found = [streaming.run(samples).label for samples in recordings]
        seconds, agreement = time.process_time() - started, (np.concatenate(found) == wanted).mean()
        cells += [f"{agreement:.2%}", f"{len(content) / 1e3:,.0f} kB"]
        if not quantized:
            if agreement < LEAST_AGREEMENT:
                sys.exit(f"In float32, {name} agrees on only {agreement:.2%} of {len(wanted):,} windows.")
            cells.append(f"{seconds / len(wanted) * 1e6:,.0f} µs")
        with tempfile.TemporaryDirectory() as folder:
            old.append(labels_in_old_runtime(content, recordings[0], Path(folder)) == found[0])
    print(*cells, file=sys.stderr)
    return [*cells, f"{np.mean(old):.1%}"]


def agreement() -> str:
    names = [*(name for name, kind in models().items() if kind.exportable), *VARIANTS]
    return markdown(["Model", "Float32", "Size", "Time", "`--quantize`", "Size", "2.14"], map(row, names))


if __name__ == "__main__":
    regenerate("android.md", {"agreement": agreement}, __doc__)
