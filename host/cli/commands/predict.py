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
    from hartool.host.report.plotting import picture_format, plot_answers

    loaded = open_model(model)
    if plot:
        picture_format(plot)  # fail before the data is read
        if loaded.signature.is_table:
            raise InputError("Rows of features have no signal to draw.", "Leave --plot out.")
    table, dataset, answered = run_predict(loaded, data, options)
    table = table.round(_DECIMALS)
    if plot:
        plot_answers(dataset, answered, loaded.labels, plot)
        say("Wrote", str(plot), "bold")
    if as_json:
        print_json({"summary" if options.summary else "results": table.to_dict("records")})
    else:
        print_csv(table.drop(columns=["heart_rate", "rr_ms", "quality"], errors="ignore"))


def print_csv(table: "pd.DataFrame") -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(table.columns)
    for row in table.itertuples(index=False):
        writer.writerow(as_text(cell) if isinstance(cell, str) else cell for cell in row)
