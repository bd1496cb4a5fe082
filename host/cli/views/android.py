"""Showing an export for Android."""

from collections.abc import Sequence
from pathlib import Path

from hartool.host.cli.console import hint, print_facts, print_json


def show_android_export(files: Sequence[Path], as_json: bool) -> None:
    tflite = next((file for file in files if file.suffix == ".tflite"), None)
    if as_json:
        print_json({"target": "tflite", "files": list(map(str, files))})
    else:
        facts = {"Exported": f"{len(files)} files in {files[0].parent}"}
        if tflite:
            facts["Model"] = f"{tflite}, {tflite.stat().st_size:,} bytes; it goes in app/src/main/assets"
        else:
            facts["Native code"] = "CMakeLists.txt and the .c and .h files go in app/src/main/cpp"
        kotlin = ", ".join(file.name for file in files if file.suffix == ".kt")
        print_facts(facts | {"Kotlin": f"{kotlin} go in app/src/main/java/hartool"})
    if tflite:
        hint("evaluate", tflite, "DATA")
