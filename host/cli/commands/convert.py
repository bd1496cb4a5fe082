"""`hartool convert`"""

from pathlib import Path
from typing import Annotated

import typer

from hartool.host.api.keywords import ConvertKeywords
from hartool.host.cli.console import JsonFlag, ReportOption, VerboseFlag, out, print_json
from hartool.host.cli.flags import DEFAULT_MODEL, DataArgument, ModelOutput


def convert(
    estimator: Annotated[
        Path, typer.Argument(metavar="NET", help="A .keras, .h5, .tflite or .onnx file.", show_default=False)
    ],
    rows: DataArgument,
    options: ConvertKeywords,
    output: ModelOutput = DEFAULT_MODEL,
    report: ReportOption = None,
    as_json: JsonFlag = False,
    verbose: VerboseFlag = False,
) -> None:
    """Make a model of a network that you have trained. DATA calibrates it, and tests it if it has labels."""
    from hartool.host.api.convert import convert_network
    from hartool.host.cli.views.model import hint_export, print_model
    from hartool.host.figures import model_json
    from hartool.host.report import check_report, report_training
    from hartool.messages import log
    from hartool.modelfile import check_replaceable, save_model

    check_replaceable(output)
    check_report(report, output)
    model, tested_on = convert_network(estimator, rows, options)
    save_model(model, output)
    if as_json:
        print_json({"path": str(output), **model_json(model)})
    else:
        print_model(model, verbose=verbose)
        out.print(f"\nSaved {output}", soft_wrap=True)
    if report and model.test:
        report_training(report, model, tested_on)
    elif report:
        log.warning("No report was written, since the data has no labels.")
    hint_export(model, output)
