"""The arguments and options that several commands about models share."""

from pathlib import Path
from typing import Annotated

import typer

from hartool.errors import InputError

DEFAULT_MODEL = Path("model.hartool")

ModelArgument = Annotated[Path, typer.Argument(metavar="MODEL", help="A model file.", show_default=False)]
RunnableArgument = Annotated[
    Path, typer.Argument(metavar="MODEL", help="A model file, or an exported .tflite.", show_default=False)
]
BitsOption = Annotated[
    str,
    typer.Option(
        metavar="auto|N", help="The width of the weights, 4 to 16, or the least that keeps the answers."
    ),
]
AlignedFlag = Annotated[
    bool,
    typer.Option("--aligned", help="Test on segments placed by the labels, as publishers of data sets do."),
]
BeatsOption = Annotated[
    str,
    typer.Option(
        metavar="detected|annotated",
        help="Test on the heartbeats that the model finds, or at the labelled ones as papers do.",
    ),
]


def parse_beats(text: str) -> bool:
    """Whether the test is aligned to the labels."""
    if text not in ("detected", "annotated"):
        raise InputError(f"--beats cannot be {text!r}.", "Give detected or annotated.")
    return text == "annotated"


def parse_bits(text: str) -> int | None:
    try:
        return None if text == "auto" else int(text)
    except ValueError:
        raise InputError(f"--bits cannot be {text!r}.", "Give auto, or a number from 4 to 16.") from None


def parse_pairs(pairs: list[str] | None) -> dict[str, str]:
    """The values of `--set`."""
    for pair in pairs or []:
        if "=" not in pair:
            raise InputError(
                f"Cannot understand --set {pair}.", "Write it as KEY=VALUE, such as --set atoms=8."
            )
    return {key.strip(): value.strip() for key, _, value in (pair.partition("=") for pair in pairs or [])}


def parse_list(option: str, text: str | None) -> tuple[str, ...]:
    items = tuple(item.strip() for item in (text or "").split(",") if item.strip())
    if text is not None and not items:
        raise InputError(f"{option} is empty.", "Give values with commas between them, or leave it out.")
    return items


def parse_numbers(option: str, text: str | None) -> tuple[float, ...]:
    items = parse_list(option, text)
    try:
        return tuple(map(float, items))
    except ValueError:
        raise InputError(f"{option} cannot be {text!r}.", "Give numbers with commas between them.") from None
