"""The sources of an Android export: Kotlin around a `.tflite`, or Kotlin, JNI and CMake around the portable C."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass

from hartool.codegen.c.generate import MARK, NOTICE, generate
from hartool.codegen.rendering import render
from hartool.codegen.targets import TARGETS
from hartool.codegen.tflite.manifest import SIGNATURE, window_and_hop
from hartool.model import Model
from hartool.modelfile import model_hash
from hartool.ops.adapt import adapt_of
from hartool.quantize.learning import Outcome
from hartool.recording import Channel


@dataclass(frozen=True)
class Source:
    """Where a channel comes from on a phone."""

    channel: Channel
    sensor: str | None = None
    """A constant of `android.hardware.Sensor`."""
    axis: int = 0
    factor: float = 1.0
    """From Android's unit to the channel's."""


def class_name(name: str) -> str:
    """It has no underscore, so JNI's names need no escapes."""
    return "".join(word[0].upper() + word[1:] for word in name.split("_")) + "Classifier"


def tflite_sources(
    model: Model, name: str, sources: Sequence[Source], content: bytes, state: int
) -> dict[str, str]:
    """The Kotlin for the file `content`, whose state has `state` values."""
    window, hop = window_and_hop(model)
    facts = {"checksum": zlib.crc32(content), "state": state, "window": window, "hop": hop}
    return _kotlin("tflite.kt.j2", _context(model, name, sources) | facts | {"signature": SIGNATURE})


def jni_sources(model: Model, name: str, sources: Sequence[Source]) -> dict[str, str]:
    context = _context(model, name, sources) | {
        "hash": model_hash(model),
        "adaptable": bool(adapt_of(model.fixed)),
    }
    context["outcomes"] = Outcome
    context["statuses"] = model.fixed.status_stage.statuses if model.fixed.status_stage else ()
    return {
        **generate(model, TARGETS["portable"], name).files,
        f"{name}_jni.c": NOTICE + render("android/jni.c.j2", **context),
        "CMakeLists.txt": f"# {MARK}\n" + render("android/CMakeLists.txt.j2", **context),
        **_kotlin("jni.kt.j2", context),
    }


def _context(model: Model, name: str, sources: Sequence[Source]) -> dict[str, object]:
    return {
        "model": model,
        "name": name,
        "NAME": name.upper(),
        "kotlin": class_name(name),
        "sources": sources,
        "outputs": sorted(output.name for output in model.outputs),
    }


def _kotlin(template: str, context: dict[str, object]) -> dict[str, str]:
    templates = {
        f"{context['kotlin']}.kt": template,
        "Classifier.kt": "Classifier.kt",
        "Resampler.kt": "Resampler.kt",
    }
    return {file: NOTICE + render(f"android/{source}", **context) for file, source in templates.items()}
