"""`hartool demo`"""

from pathlib import Path
from typing import Annotated

import typer

from hartool.host.cli.console import JsonFlag, hint, out, print_facts, print_json


def demo(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write into.")
    ] = Path("hartool-demo"),
    as_json: JsonFlag = False,
) -> None:
    """Train on bundled smartwatch recordings, export C, and verify it on an emulated Cortex-M4."""
    from hartool.host.cli.views.bench import print_bench
    from hartool.host.cli.views.metrics import print_tables
    from hartool.host.cli.views.model import print_quantization
    from hartool.host.demo import run_demo
    from hartool.host.figures import bench_json, model_json

    done = run_demo(output)
    if as_json:
        print_json({**model_json(done.model), "bench": bench_json(done.benchmark)})
    else:
        print_facts(
            {
                "Recordings": f"{done.recordings}: 10 people doing 7 shoulder exercises (seglearn, David Burns)",
                "Model": f"{done.model_file}: {done.model.training['model']}",
                "C": str(done.export_folder),
                "Report": str(done.report),
            }
        )
        out.print()
        print_quantization(done.model.quantization)
        out.print()
        print_tables(done.benchmark.test, done.model)
        print_bench(done.benchmark, done.model)
    done.benchmark.check()
    hint("train", "YOUR_RECORDINGS")
