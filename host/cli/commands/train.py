"""`hartool train`"""

from hartool.host.api.keywords import TrainKeywords
from hartool.host.cli.console import JsonFlag, ReportOption, VerboseFlag, out, print_json
from hartool.host.cli.flags import DEFAULT_MODEL, DataArgument, ModelOutput


def train(
    data: DataArgument,
    options: TrainKeywords,
    output: ModelOutput = DEFAULT_MODEL,
    report: ReportOption = None,
    as_json: JsonFlag = False,
    verbose: VerboseFlag = False,
) -> None:
    """Train a model, quantize it, and test it on data that it has not seen."""
    from hartool.host.api.train import train_and_test
    from hartool.host.cli.views.model import hint_export, print_model
    from hartool.host.figures import model_json
    from hartool.host.figures.requirements import check_requirements
    from hartool.host.report import check_report, report_training
    from hartool.modelfile import check_replaceable, save_model

    check_replaceable(output)
    check_report(report, output)
    trained, tested_on = train_and_test(data, options)
    save_model(trained, output)
    if as_json:
        print_json({"path": str(output), **model_json(trained)})
    else:
        print_model(trained, verbose=verbose)
        out.print(f"\nSaved {output}", soft_wrap=True)
    if report:
        report_training(report, trained, tested_on)
    check_requirements(options.require, model_json(trained))
    hint_export(trained, output)
