"""A library for Arduino and PlatformIO."""

from hartool.codegen.arduino import arduino_library
from hartool.host.export import ExportRequest, Package, exporter, self_tested
from hartool.host.export.sketches import imu_readings, note_frame, warn_of_guesses
from hartool.host.toolchain.boards import DEFAULT_BAUD


@exporter("arduino")
def arduino(request: ExportRequest) -> Package:
    model, name = request.model, request.name
    library = arduino_library(
        model, request.core, name, imu_readings(model.signature.channels), DEFAULT_BAUD, request.queue
    )
    if not model.signature.is_table:
        warn_of_guesses(model.signature.channels)
        note_frame(model)
    return Package(
        {f"{name}/{path}": text for path, text in library.items()},
        {"Exported": f"the library {request.folder / name}; copy it into your sketchbook's `libraries`"},
        self_tested(request, request.core),
    )
