"""`hartool adapt`"""

from pathlib import Path
from typing import Annotated

import typer

from hartool.host.api.keywords import AdaptKeywords
from hartool.host.cli.console import JsonFlag, hint, out, print_json
from hartool.host.cli.flags import DataArgument, ModelArgument


def adapt(
    model: ModelArgument,
    data: DataArgument,
    options: AdaptKeywords,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="MODEL", help="The model file to write.")
    ] = Path("adapted.hartool"),
    as_json: JsonFlag = False,
) -> None:
    """Teach an adaptable model from one wearer's labelled recordings, exactly as its device would learn."""
    from hartool.host.api.adapt import adapt as adapt_model
    from hartool.host.cli.views.wearers import print_lessons
    from hartool.host.figures import model_json
    from hartool.modelfile import check_replaceable, load_model, save_model

    check_replaceable(output)
    taught = adapt_model(load_model(model), data, **vars(options))
    save_model(taught, output)
    if as_json:
        print_json({"path": str(output), **model_json(taught)})
    else:
        print_lessons(taught.training["taught"])
        out.print(f"\nSaved {output}", soft_wrap=True)
    hint("evaluate", output, "LATER_DATA")
