"""Every window model as TFLite, streamed over HAPT's test subjects: python benchmarks/tflite.py [NAME...]

It needs the extras tensorflow and litert, HAPT in $HARTOOL_DATA, and tflite-runtime 2.14 in the environment
$HARTOOL_TFLITE_RUNTIME, as `.ci/run` makes it. It fails if a float32 file agrees with float on under 99.9%.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from hartool import load_model, save_model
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


def trained(name: str, folder: Path) -> Model:
    path = folder / f"{name}.hartool"
    if not path.exists():
        split = hapt_split()
        model = (
            pipeline.train(split.training, VARIANTS[name], split.test)
            if name in VARIANTS
            else hapt_model(name)
        )
        save_model(model, path)
    return load_model(path)


def measure(
    model: Model, quantized: bool, wanted: np.ndarray, folder: Path
) -> tuple[float, int, float, float]:
    """Agreement with float, bytes, CPU time a window, and the old runtime's agreement with LiteRT on one recording."""
    recordings = [recording.samples for recording in hapt_split().test.recordings]
    content = converted(model, quantized=quantized)
    streaming, started = runner(content), time.process_time()
    found = [streaming.run(samples).label for samples in recordings]
    seconds = (time.process_time() - started) / len(wanted)
    old = labels_in_old_runtime(content, recordings[0], folder)
    return (np.concatenate(found) == wanted).mean(), len(content), seconds, (old == found[0]).mean()


def main() -> None:
    exportable = [name for name, kind in models().items() if kind.exportable]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=[*exportable, *VARIANTS])
    parser.add_argument(
        "--keep", type=Path, metavar="DIR", help="Keep the trained models here, and use them again."
    )
    arguments, short = parser.parse_args(), []
    print("| Model | Float32 | Size | Time | `--quantize` | Size | 2.14 |\n|---|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as temporary:
        for name in arguments.names:
            model = trained(name, arguments.keep or Path(temporary))
            wanted = np.concatenate(
                [reference_results(model, r.samples).label for r in hapt_split().test.recordings]
            )
            agreement, size, seconds, old = measure(model, False, wanted, Path(temporary))
            narrow, narrow_size, _, narrow_old = measure(model, True, wanted, Path(temporary))
            print(
                f"| `{name}` | {agreement:.2%} | {size / 1e3:,.0f} kB | {seconds * 1e6:,.0f} µs | {narrow:.2%} | "
                f"{narrow_size / 1e3:,.0f} kB | {min(old, narrow_old):.0%} |",
                flush=True,
            )
            short += [name] * bool(agreement < LEAST_AGREEMENT)
    print(f"\n{len(wanted):,} windows")
    if short:
        sys.exit(f"Under {LEAST_AGREEMENT:.1%}: {', '.join(short)}")


if __name__ == "__main__":
    main()
