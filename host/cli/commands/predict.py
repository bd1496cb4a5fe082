"""`hartool predict`"""

import csv
import re
import sys
from typing import TYPE_CHECKING

from hartool.host.api.keywords import PredictKeywords
from hartool.host.cli.console import JsonFlag, print_json
from hartool.host.cli.flags import (
    DataArgument,
    RunnableArgument,
)

if TYPE_CHECKING:
    import pandas as pd

_FORMULA = re.compile(r"(?![+-]\d+(\.\d+)?\Z)'*\s*[=+\-@]")


def as_text(cell: str) -> str:
    """With an apostrophe before what a spreadsheet would run as a formula. Distinct cells stay distinct."""
    return f"'{cell}" if _FORMULA.match(cell) else cell


def predict(
    model: RunnableArgument, data: DataArgument, options: PredictKeywords, as_json: JsonFlag = False
) -> None:
    """Label recordings as the device would. Prints CSV: source, start_s, end_s, label, confidence."""
    from hartool.host.android.opening import open_model
    from hartool.host.api import predict as api

    table = api.predict(open_model(model), data, **vars(options))
    table = table.round({"start_s": 6, "end_s": 6, "confidence": 4, "heart_rate": 1})
    if as_json:
        print_json({"results": table.to_dict("records")})
        return
    print_csv(table.drop(columns="heart_rate", errors="ignore"))


def print_csv(table: "pd.DataFrame") -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(table.columns)
    for row in table.itertuples(index=False):
        writer.writerow(as_text(cell) if isinstance(cell, str) else cell for cell in row)
