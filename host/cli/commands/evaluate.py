"""`hartool evaluate`"""

from hartool.errors import InputError
from hartool.host.api.keywords import EvaluateKeywords
from hartool.host.cli.console import JsonFlag, ReportOption, print_json
from hartool.host.cli.flags import DataArgument, RunnableArgument


def evaluate(
    model: RunnableArgument,
    data: DataArgument,
    options: EvaluateKeywords,
    report: ReportOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Test a saved model on labelled data, in float and in fixed point."""
    from hartool.host.android.opening import open_model
    from hartool.host.api.evaluate import evaluate_on
    from hartool.host.cli.views.metrics import print_metrics
    from hartool.host.cli.views.model import hint_export
    from hartool.host.figures import evaluation_json
    from hartool.host.figures.requirements import check_requirements
    from hartool.host.report import check_report, report_evaluation
    from hartool.model import Model

    check_report(report, model)
    loaded = open_model(model)
    if report and not isinstance(loaded, Model):
        raise InputError(
            "A report needs the model file, and not an export of it.", "Give that, or leave --report out."
        )
    metrics, tested_on = evaluate_on(loaded, data, options)
    figures = evaluation_json(loaded, metrics)
    if as_json:
        print_json(figures)
    else:
        print_metrics(metrics, loaded)
    if report and isinstance(loaded, Model):
        report_evaluation(report, loaded, metrics, tested_on)
    check_requirements(options.require, figures)
    if isinstance(loaded, Model):
        hint_export(loaded, model)
