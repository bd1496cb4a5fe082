"""`hartool record`"""

from pathlib import Path
from typing import Annotated

import typer

from hartool.host.cli.console import JsonFlag, hint, print_facts, print_json
from hartool.host.cli.device_options import BaudOption


def record(
    label: Annotated[str, typer.Option(metavar="L", help="What the wearer is doing.", show_default=False)],
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="FILE", help="The CSV file to make or add to.", show_default=False
        ),
    ],
    port: Annotated[str, typer.Option("--port", metavar="PORT", help="A serial port or URL.")] = "auto",
    baud: BaudOption = None,
    subject: Annotated[str, typer.Option(metavar="NAME", help="Who wears the board.")] = "",
    channels: Annotated[
        str | None, typer.Option(metavar="x,y,z", help="Names for the values, if the board prints none.")
    ] = None,
    seconds: Annotated[
        float | None, typer.Option(metavar="N", help="Stop after this long, and not at Ctrl-C.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Save labelled samples from a board's serial output as a CSV file for `train`."""
    from hartool.host.record import recorder
    from hartool.host.toolchain.boards import DEFAULT_BAUD

    names = [name.strip() for name in channels.split(",")] if channels else []
    done = recorder.record(
        output,
        label,
        port=port,
        baud=DEFAULT_BAUD if baud is None else baud,
        subject=subject,
        channels=names,
        seconds=seconds,
    )
    if as_json:
        print_json(
            {**vars(done), "path": str(done.path), "failure": str(done.failure) if done.failure else None}
        )
    else:
        facts = {
            "Saved": f"{done.samples:,} samples ({done.seconds:,.1f} s) of {label}",
            "File": f"{output}, as its recording {done.recording}",
            "Channels": ", ".join(done.channels),
            "Rate": f"{done.rate_hz:,.2f} Hz" if done.rate_hz else "unknown; the recording is too short",
        }
        print_facts(
            facts
            | (
                {"Skipped": f"{done.skipped_lines:,} lines that were no samples"}
                if done.skipped_lines
                else {}
            )
        )
    if done.failure:
        raise done.failure
    hint("train", output)
