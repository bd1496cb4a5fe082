"""For Android: a `.tflite` file or, for a model that TFLite cannot hold, the portable C behind JNI."""

from collections.abc import Mapping

from hartool.codegen.android import jni_sources, tflite_sources
from hartool.codegen.targets import TARGETS, TFLITE
from hartool.codegen.text import check_name
from hartool.codegen.tflite.convert import convert
from hartool.codegen.tflite.integer_weights import with_integer_weights
from hartool.codegen.tflite.manifest import read_manifest
from hartool.host.android.checking import check_file
from hartool.host.android.runtime import RUNTIMES, TENSORFLOW_RUNTIME, Runner
from hartool.host.android.sensors import android_sources
from hartool.host.export import ExportRequest, Package, exporter, self_tested
from hartool.messages import log


@exporter(TFLITE)
def android(request: ExportRequest) -> Package:
    check_name(request.name)
    if lacking := request.model.lacking("tflite"):
        log.info("TFLite cannot %s, so this export is the portable C behind JNI.", lacking)
        return _jni(request)
    return _tflite(request)


def _jni(request: ExportRequest) -> Package:
    files = jni_sources(request.model, request.name, android_sources(request.model.signature))
    self_tested(request, TARGETS["portable"])
    log.info("The C passed its self-test in the emulator.")
    return _package(
        request, files, {"Native code": "CMakeLists.txt and the .c and .h files go in app/src/main/cpp"}
    )


def _tflite(request: ExportRequest) -> Package:
    model, file = request.model, f"{request.name}.tflite"
    if request.quantize:
        request.check_agreement()
    content = convert(model, quantized=request.quantize)
    manifest = read_manifest(content, file)
    runner = Runner(content, manifest, RUNTIMES | TENSORFLOW_RUNTIME)
    count = check_file(runner, model, with_integer_weights(model) if request.quantize else model.reference)
    log.info(
        "In %s, the file gave the model's scores on %d generated %s.", runner.runtime, count, model.front_end
    )
    if request.quantize and not manifest.quantized:
        log.warning("The model has no weights, so --quantize changes nothing.")
    kotlin = tflite_sources(model, request.name, android_sources(model.signature), content, runner.state_size)
    place = f"{request.folder / file}, {len(content):,} bytes; it goes in app/src/main/assets"
    return _package(request, {file: content, **kotlin}, {"Model": place})


def _package(request: ExportRequest, files: Mapping[str, str | bytes], facts: Mapping[str, str]) -> Package:
    kotlin = ", ".join(name for name in files if name.endswith(".kt"))
    return Package(
        files,
        {
            "Exported": f"{len(files)} files in {request.folder}",
            **facts,
            "Kotlin": f"{kotlin} go in app/src/main/java/hartool",
        },
    )
