"""`hartool demo`"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from hartool.host.cli.console import JsonFlag, hint, print_json


def demo(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write into.")
    ] = Path("hartool-demo"),
    ecg: Annotated[
        bool, typer.Option("--ecg", help="Show the ready ECG monitor on a simulated signal instead.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Train on bundled smartwatch recordings, export C, and verify it on an emulated Cortex-M4."""
    from hartool.host.cli.views.demo import print_demo
    from hartool.host.demo import run_demo
    from hartool.host.figures import bench_json, model_json

    done = run_demo(output, ecg)
    if as_json:
        holter = {"holter": asdict(done.holter)} if done.holter else {}
        print_json({**model_json(done.model), "bench": bench_json(done.benchmark), **holter})
    else:
        print_demo(done)
    done.benchmark.check()
    hint(*(("holter", "ecg-monitor", "YOUR_RECORDING") if ecg else ("train", "YOUR_RECORDINGS")))
