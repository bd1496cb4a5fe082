"""The options that `train`, `compare` and `search` share."""

from pathlib import Path
from typing import Annotated, Any

import typer


def signal_option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="From samples to features")


def decision_option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="From scores to an answer")


Seed = Annotated[int, typer.Option(metavar="N", help="The same data and seed give the same model.")]
Augment = Annotated[
    int, typer.Option(metavar="N", help="Also learn from N turned, scaled and stretched copies of the data.")
]
Segment = Annotated[
    str | None,
    signal_option("KIND", "windows, epochs around peaks, beats for ECG, or rows for a table of features."),
]
Window = Annotated[float | None, signal_option("SECONDS", "The length of a window; 2.56 if left out.")]
Hop = Annotated[
    float | None, signal_option("SECONDS", "The time between results; half a window if left out.")
]
Features = Annotated[
    str | None,
    signal_option(
        "SET,...", "Sets of features, such as basic, haar or full; for beats, template, fs1 or fs2."
    ),
]
DeviceRate = Annotated[float | None, signal_option("HZ", "The device's rate, if it is not the data's.")]
Output = Annotated[Path, typer.Option("--output", "-o", metavar="MODEL", help="The model file to write.")]
TestSubjects = Annotated[
    str | None, typer.Option(metavar="2,4", help="Test on these subjects, and train on the others.")
]
Test = Annotated[
    list[str] | None, typer.Option(metavar="DATA", help="Test on this data, and train on all the other.")
]
CountsPerUnit = Annotated[
    str | None,
    signal_option("N,...", "The scale of the device's readings: one for all, each sensor or each channel."),
]
Smooth = Annotated[
    int, decision_option("N", "Smooth the scores over time, so that a change is answered N results later.")
]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="Use this many cores, and not all.")]
Cluster = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Use the workers of this Dask scheduler, and not this machine."),
]
