"""A folder of C, with a file for CMake."""

from hartool.codegen.c.generate import generate
from hartool.codegen.rendering import render
from hartool.host.export import DEFAULT_FORMAT, ExportRequest, Package, exporter, self_tested
from hartool.host.export.writing import is_foreign

_CMAKE = "CMakeLists.txt"


@exporter(DEFAULT_FORMAT)
def c_folder(request: ExportRequest) -> Package:
    folder, name = request.folder, request.name
    files = generate(request.model, request.core, name, request.queue).files
    if not is_foreign(folder / _CMAKE):  # the user's own builds the folder already
        files = files | {_CMAKE: render(f"{_CMAKE}.j2", name=name)}
    facts = {"Exported": f"{len(files)} files in {folder}; start with {folder / name}.h"}
    return Package(files, facts, self_tested(request, request.core))
