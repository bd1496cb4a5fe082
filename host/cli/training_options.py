"""The options that `train` and `compare` share."""

from typing import Annotated, Any

import typer


def signal_option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="From samples to features")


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
