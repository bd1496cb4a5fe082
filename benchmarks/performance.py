"""The tables of docs/results/performance.md: make bench, or python benchmarks/performance.py [SECTION ...]"""

from dataclasses import replace
from functools import cache

from pages import markdown, regenerate
from peers import cmsis, forest, networks
from peers.harness import GCC, Build, running
from sections import public_set

from hartool import bench, train_model
from hartool.arrays import Array
from hartool.codegen.c.generate import generate
from hartool.codegen.targets import TARGETS
from hartool.graph.stream import Results
from hartool.host.bench.bit_exactness import same_results
from hartool.model import Model
from hartool.quantize.evaluator import run_fixed
from hartool.recording import Dataset
from hartool.train.data.selection import keep_subjects
from hartool.train.data.timing.resampling import resample

_COSTS = ("Instructions", "Cycles (est.)", "Flash", "RAM")
_RISCV_GCC = "riscv64-unknown-elf-gcc"
_QEMU_SAMPLES = 1024
"""QEMU's serial port is slow."""


def hapt() -> Dataset:
    return public_set("hapt", task="basic")


@cache
def hapt_model(name: str | None = None, features: tuple[str, ...] = ()) -> Model:
    return train_model(hapt(), name, features=features)


def unseen() -> Dataset:
    """The first recording of the first test subject, which has every activity."""
    dataset = keep_subjects(hapt(), hapt().test_subjects[:1])
    return replace(dataset, recordings=dataset.recordings[:1])


def costs(build: Build) -> list[object]:
    return [build.instructions, build.cycles or None, build.flash_bytes, build.ram_bytes]


def whole_path(model: Model, samples: Array, target: str = "cortex-m4", cc: str | None = GCC) -> Build:
    counts = model.encoding.counts(samples[:_QEMU_SAMPLES] if target == "cortex-m55" else samples)
    with running(generate(model, TARGETS[target]).files, TARGETS[target], cc, ["-O2"]) as (device, _):
        results, handshake = device.run(counts).copy(), device.handshake
        ram = handshake.state_bytes + device.status().stack_bytes
    if same_results(results, Results.of(run_fixed(model.fixed, counts))) != len(results):
        raise AssertionError(f"{target} is not bit-exact")
    results["cycles"] *= handshake.cycles_kind is not None
    return Build("-O2", results[1:], handshake.flash_bytes, ram)


def layers() -> str:
    narrow, wide = networks.network((64, 128, 64, 12), 8), networks.network((64, 128, 64, 12), 16)
    m0, m55 = TARGETS["cortex-m0plus"], TARGETS["cortex-m55"]
    builds = [
        ("M4", "**hartool**, int8", networks.ours(*narrow)),
        ("M4", "**hartool**, int16", networks.ours(*wide)),
        ("M4", "CMSIS-DSP, q15", cmsis.layers(*narrow)),
        ("M4", "emlearn, float with the FPU", networks.emlearn_network(*narrow)),
        ("M0+", "**hartool**, int8", networks.ours(*narrow, m0)),
        ("M0+", "emlearn, soft float", networks.emlearn_network(*narrow, m0)),
        ("M55", "**hartool**, int8", networks.ours(*narrow, m55)),
    ]
    macs = 64 * 128 + 128 * 64 + 64 * 12
    rows = [(core, who, f"`{b.name}`", f"{b.instructions / macs:.2f}", *costs(b)) for core, who, b in builds]
    return markdown(("Core", "Code", "Flags", "A MAC", *_COSTS), rows, words=3)


def pipelines() -> str:
    samples, rows = unseen().recordings[0].samples, []
    for features in ("full", "lean"):
        model = hapt_model("dpl", (features,))
        ours, theirs = whole_path(model, samples), cmsis.pipeline(model, samples)
        theirs = replace(theirs, results=theirs.results[1:])
        ratio = f"{theirs.instructions / ours.instructions:.2f}; {theirs.cycles / ours.cycles:.2f}"
        rows.append((f"`{features}`", "**hartool**", "`-O2`", *costs(ours), ""))
        rows.append((f"`{features}`", "CMSIS-DSP", f"`{theirs.name}`", *costs(theirs), ratio))
    return markdown(("Features", "Code", "Build", *_COSTS, "Times ours, in both"), rows, words=3)


def targets() -> str:
    model, samples = hapt_model(), unseen().recordings[0].samples[:6400]
    rows = [
        (f"`{target}`", cc or "built-in", *costs(whole_path(model, samples, target, cc)))
        for target in TARGETS
        for cc in (None, _RISCV_GCC if target == "rv32imc" else GCC)
    ]
    return markdown(("Target", "Compiler", *_COSTS), rows, words=2)


def reference() -> str:
    """A lean pipeline at 25 Hz on every kind of core, and the default with fewer samples or sensors."""
    lean = train_model(hapt(), "hf-svm", features=["lean"], device_rate=25, settings={"vectors": 24})
    fast = resample(hapt(), 100)
    cores = ("cortex-m0plus", "cortex-m4", "cortex-m55", "rv32imc", "portable")
    choices = [
        *(("`--features lean --device-rate 25 --set vectors=24`", lean, target) for target in cores),
        ("`--decimate 2`", train_model(hapt(), decimate=2), "cortex-m4"),
        ("at 100 Hz", train_model(fast), "cortex-m4"),
        ("at 100 Hz, `--decimate 4`", train_model(fast, decimate=4), "cortex-m4"),
    ]
    rows = []
    for name, model, target in choices:
        samples = resample(unseen(), model.signature.rate_hz).recordings[0].samples
        build = whole_path(model, samples, target, None)
        rows.append((name, f"`{target}`", f"{model.test.fixed_accuracy:.1%}", *costs(build)))
    return markdown(("`train hapt --task basic`", "Target", "Accuracy", *_COSTS), rows, words=2)


def convolutions() -> str:
    """Those of the default `cnn`. The first window shares none with one before it."""
    model, rows = hapt_model("cnn"), []
    alone = replace(model.fixed, segmenter=replace(model.fixed.segmenter, hop=model.fixed.segmenter.length))
    unshared = replace(model, fixed=alone, reference=replace(model.reference, segmenter=alone.segmenter))
    for target in ("cortex-m4", "cortex-m0plus"):
        for name, each in (("overlap by half", model), ("no overlap", unshared)):
            found = bench(each, unseen(), target, profile=True, limit=20)
            found.check()
            own = [stage for stage in found.profile if stage.stage.startswith("convolution")]
            rows.append((f"`{target}`", name, sum(s.instructions for s in own), sum(s.cycles for s in own)))
    return markdown(("Target", "Windows", *_COSTS[:2]), rows, words=2)


def stages() -> str:
    found = bench(hapt_model(), unseen(), profile=True)
    found.check()
    rows = [
        (
            f"`{s.stage}`",
            *(
                number or None
                for number in (s.instructions, s.cycles, s.flash_bytes, s.state_bytes, s.stack_bytes)
            ),
        )
        for s in found.profile
    ]
    return markdown(("Stage", *_COSTS[:3], "State", "Stack"), rows)


def forests() -> str:
    rows = [
        (
            d.forest,
            f"`{d.flag}` and `{d.mode}`",
            d.ours.instructions,
            d.theirs.instructions,
            d.ours.flash_bytes,
            d.theirs.flash_bytes,
        )
        for d in forest.duels()
    ]
    return markdown(
        ("Forest", "Builds", "Our instructions", "emlearn's", "Our flash", "emlearn's"), rows, words=2
    )


if __name__ == "__main__":
    regenerate(
        "performance.md",
        {t.__name__: t for t in (targets, stages, reference, pipelines, layers, convolutions, forests)},
        __doc__,
    )
