"""`hartool evaluate`"""

from hartool.host.api.keywords import EvaluateKeywords
from hartool.host.cli.console import JsonFlag, print_json
from hartool.host.cli.flags import DataArgument, RunnableArgument


def evaluate(
    model: RunnableArgument, data: DataArgument, options: EvaluateKeywords, as_json: JsonFlag = False
) -> None:
    """Test a saved model on labelled data, in float and in fixed point."""
    from hartool.host.android.opening import open_model
    from hartool.host.api import evaluate as api
    from hartool.host.cli.views.metrics import print_metrics
    from hartool.host.cli.views.model import hint_export
    from hartool.host.figures import metrics_json
    from hartool.model import Model

    loaded = open_model(model)
    figures = api.evaluate(loaded, data, **vars(options))
    if as_json:
        print_json({"classes": loaded.classes, **metrics_json(figures, paired=isinstance(loaded, Model))})
    else:
        print_metrics(figures, loaded)
    if isinstance(loaded, Model):
        hint_export(loaded, model)
