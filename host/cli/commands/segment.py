"""`hartool segment`"""

from typing import Annotated

import typer

from hartool.host.cli.commands.predict import print_csv
from hartool.host.cli.console import JsonFlag, print_json, say
from hartool.host.cli.data_options import DataArgument, with_data_options
from hartool.train.data.options import DataOptions


@with_data_options
def segment(
    data: DataArgument,
    clusters: Annotated[int, typer.Option(metavar="N", help="How many activities to tell apart.")],
    window: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="The length of an epoch; 1.4 if left out.")
    ] = None,
    hop: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="The least time between peaks; 4/7 of an epoch if left out."),
    ] = None,
    seed: Annotated[
        int, typer.Option(metavar="N", help="The same data and seed give the same clusters.")
    ] = 0,
    as_json: JsonFlag = False,
    *,
    options: DataOptions,
) -> None:
    """Divide recordings into activities without labels, by kernel CCA on this computer. Prints CSV."""
    from hartool.host.api import segment as api

    found = api.segment(data, clusters, window=window, hop=hop, seed=seed, reading=options)
    table = found.segments.round({"start_s": 6, "end_s": 6})
    if as_json:
        print_json({**vars(found), "segments": table.to_dict("records")})
        return
    print_csv(table)
    if found.n:
        say(
            "Note",
            f"With each cluster taken as its most common label, {found.accuracy:.1%} of {found.n:,} labelled epochs "
            f"are right ({found.epoch_accuracy:.1%} before neighbours vote).",
            "bold",
        )
