"""`hartool bench`"""

from typing import Annotated

import typer

from hartool.codegen.targets import DEFAULT_TARGET
from hartool.host.cli.console import JsonFlag, print_json
from hartool.host.cli.data_options import DataArgument, with_data_options
from hartool.host.cli.device_options import CompilerOption, TargetOption
from hartool.host.cli.model_options import ModelArgument
from hartool.train.data.options import DataOptions


@with_data_options
def bench(
    model: ModelArgument,
    data: DataArgument,
    target: TargetOption = DEFAULT_TARGET,
    cc: CompilerOption = None,
    limit: Annotated[int | None, typer.Option(metavar="N", help="Stop after this many results.")] = None,
    burst: Annotated[
        int,
        typer.Option(
            metavar="N", help="Feed this many samples at a time and poll, in place of pushing each."
        ),
    ] = 0,
    profile: Annotated[bool, typer.Option("--profile", help="Show the cost of each stage.")] = False,
    as_json: JsonFlag = False,
    *,
    options: DataOptions,
) -> None:
    """Stream recordings through the model's firmware, and compare it with the references and the labels."""
    from hartool.host import benching
    from hartool.host.cli.bench_view import bench_json, print_bench
    from hartool.modelfile import load_model

    found = benching.bench(
        load_model(model), data, target, cc=cc, limit=limit, burst=burst, profile=profile, reading=options
    )
    if as_json:
        print_json(bench_json(found))
    else:
        print_bench(found)
    found.check()
