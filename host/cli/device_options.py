"""The options that several commands about devices share."""

from pathlib import Path
from typing import Annotated

import typer

OptionalModel = Annotated[Path, typer.Argument(metavar="[MODEL]", help="A model file.")]
CompilerOption = Annotated[
    str | None,
    typer.Option(
        "--cc", metavar="GCC", help="A compiler such as arm-none-eabi-gcc, in place of the built-in one."
    ),
]
BaudOption = Annotated[
    int | None, typer.Option("--baud", metavar="N", help="The serial rate. Default: 115200.")
]
BoardOption = Annotated[
    str,
    typer.Option(
        "--board", metavar="B", help="One of `hartool boards`, or a folder with your own.", show_default=False
    ),
]
SketchOption = Annotated[
    str,
    typer.Option(
        metavar="bench|logger|live",
        help="For Arduino boards: answer `bench`, print samples, or classify them.",
    ),
]
ForceFlag = Annotated[bool, typer.Option("--force", help="Go on even if fixed point disagrees with float.")]
