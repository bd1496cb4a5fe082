"""`hartool predict`"""

import csv
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hartool.errors import InputError
from hartool.host.api.keywords import PredictKeywords
from hartool.host.cli.console import JsonFlag, print_json, say
from hartool.host.cli.flags import (
    DataArgument,
    RunnableArgument,
)

if TYPE_CHECKING:
    import pandas as pd

    from hartool.recording import Dataset
    from hartool.train.evaluation.days import Answered

_DECIMALS = {"start_s": 6, "end_s": 6, "confidence": 4, "heart_rate": 1, "minutes": 2, "recorded_minutes": 2}
_FORMULA = re.compile(r"(?![+-]\d+(\.\d+)?\Z)'*\s*[=+\-@]")


def as_text(cell: str) -> str:
    """With an apostrophe before what a spreadsheet would run as a formula. Distinct cells stay distinct."""
    return f"'{cell}" if _FORMULA.match(cell) else cell


def predict(
    model: RunnableArgument,
    data: DataArgument,
    options: PredictKeywords,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw the answers over the signal, as PNG, SVG or PDF."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Label recordings as the device would. Prints CSV: source, start_s, end_s, label, confidence."""
    from hartool.host.android.opening import open_model
    from hartool.host.api.predict import run_predict

    loaded = open_model(model)
    if plot:
        from hartool.host.report.plotting import picture_format, plot_answers

        picture_format(plot)  # fail before the data is read
        if loaded.signature.is_table:
            raise InputError("Rows of features have no signal to draw.", "Leave --plot out.")

    def draw(dataset: "Dataset", answered: list["Answered"]) -> None:
        assert plot
        plot_answers(dataset, answered, loaded.labels, plot)
        say("Wrote", str(plot), "bold")

    tables = (table.round(_DECIMALS) for table in run_predict(loaded, data, options, draw if plot else None))
    if as_json:
        rows = [row for table in tables for row in table.to_dict("records")]
        print_json({"summary" if options.summary else "results": rows})
        return
    for number, table in enumerate(tables):
        print_csv(table.drop(columns=["heart_rate", "rr_ms", "quality"], errors="ignore"), headed=not number)


def print_csv(table: "pd.DataFrame", *, headed: bool = True) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerows([table.columns] * headed)
    for row in table.itertuples(index=False):
        writer.writerow(as_text(cell) if isinstance(cell, str) else cell for cell in row)
    sys.stdout.flush()
