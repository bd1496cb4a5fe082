"""`hartool holter` and `hartool thresholds`"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from hartool.errors import InputError
from hartool.host.api.keywords import HolterKeywords
from hartool.host.cli.console import JsonFlag, ReportOption, hint, out, print_json
from hartool.host.cli.flags import DataArgument, ModelArgument
from hartool.train.options import MonitorOptions


def holter(
    model: ModelArgument,
    data: DataArgument,
    options: HolterKeywords,
    report: ReportOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Read an ECG as a monitor would: beats, heart rate, variability and episodes. MODEL may be ecg-monitor."""
    from hartool.host.api.holter import run_holter
    from hartool.host.cli.views.holter import print_holter
    from hartool.host.report import check_report
    from hartool.host.report.holter import report_holter
    from hartool.modelfile import load_model

    loaded = load_model(model)
    check_report(report, model)
    found, tracings = run_holter(loaded, data, options)
    if report:
        report_holter(report, loaded, found, tracings)
    if as_json:
        print_json(asdict(found))
    else:
        print_holter(found)


def thresholds(
    model: ModelArgument,
    options: MonitorOptions,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="MODEL", help="Write the changed model here.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Show the thresholds of an ECG monitor's status, or write a copy that has others."""
    from hartool.host.api.holter import set_thresholds
    from hartool.host.cli.views.holter import print_thresholds
    from hartool.modelfile import check_replaceable, load_model, save_model
    from hartool.train.ecg.episodes import monitor_of

    changed = set_thresholds(load_model(model), **vars(options))
    if output:
        check_replaceable(output)
        save_model(changed, output)
    elif options.given():
        raise InputError("Other thresholds make another model.", "Name its file with -o.")
    held = monitor_of(changed.fixed).thresholds
    if as_json:
        print_json(asdict(held))
    else:
        print_thresholds(held)
        if output:
            out.print(f"\nSaved {output}", soft_wrap=True)
    if output:
        hint("export", output)
