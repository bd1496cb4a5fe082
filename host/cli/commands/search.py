"""`hartool search`"""

from pathlib import Path
from typing import Annotated, Any

import typer

from hartool.codegen.targets import DEFAULT_TARGET
from hartool.host.cli import training_options as shared
from hartool.host.cli.console import JsonFlag, ReportOption, hint, out, print_json, say
from hartool.host.cli.data_options import DataArgument, with_data_options
from hartool.host.cli.device_options import TargetOption
from hartool.host.cli.model_options import (
    DEFAULT_MODEL,
    AlignedFlag,
    BitsOption,
    parse_bits,
    parse_list,
    parse_numbers,
)
from hartool.train.data.options import DataOptions


def _budget(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="The budget")


def _effort(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel="The search")


@with_data_options
def search(
    data: DataArgument,
    target: TargetOption = DEFAULT_TARGET,
    flash: Annotated[str | None, _budget("BYTES", "For code and tables, such as 16k.")] = None,
    ram: Annotated[str | None, _budget("BYTES", "For state and stack, such as 4k.")] = None,
    instructions: Annotated[str | None, _budget("N", "For one result, from raw samples.")] = None,
    output: shared.Output = DEFAULT_MODEL,
    time_s: Annotated[
        float | None, _effort("SECONDS", "How long to take; 300 if left out.", "--time")
    ] = None,
    trials: Annotated[int | None, _effort("N", "Stop after N trials. Then the result is repeatable.")] = None,
    models: Annotated[str | None, _effort("A,B", "Try only these models.")] = None,
    metric: Annotated[str, _effort("NAME", "accuracy, or macro-f1 where rare classes matter.")] = "accuracy",
    folds: Annotated[int, _effort("N", "Folds of the training subjects.")] = 5,
    jobs: shared.Jobs = None,
    cluster: shared.Cluster = None,
    seed: shared.Seed = 0,
    bits: BitsOption = "auto",
    test_subjects: shared.TestSubjects = None,
    test: shared.Test = None,
    aligned: AlignedFlag = False,
    augment: shared.Augment = 0,
    smooth: shared.Smooth = 0,
    segment: shared.Segment = None,
    window: Annotated[
        str | None, shared.signal_option("SECONDS,...", "The length of a window, or several to try.")
    ] = None,
    hop: shared.Hop = None,
    features: Annotated[str | None, shared.signal_option("SET,...", "Select only from these sets.")] = None,
    device_rate: shared.DeviceRate = None,
    counts_per_unit: shared.CountsPerUnit = None,
    report: ReportOption = None,
    as_json: JsonFlag = False,
    *,
    options: DataOptions,
) -> None:
    """Find the most accurate model that fits a budget, and test it on data that the search has not seen."""
    from hartool.host import search as searching
    from hartool.host.cli.views.search import print_search, search_json
    from hartool.host.report import check_report, report_search
    from hartool.modelfile import check_replaceable, save_model

    check_replaceable(output)
    check_report(report, output)
    journal = Path(f"{output}.trials")
    try:
        found = searching.search(
            data,
            target,
            flash=flash,
            ram=ram,
            instructions=instructions,
            time_s=time_s,
            trials=trials,
            models=parse_list("--models", models),
            windows=parse_numbers("--window", window),
            metric=metric,
            folds=folds,
            jobs=jobs,
            cluster=cluster,
            journal=journal,
            test=test or None,
            reading=options,
            seed=seed,
            bits=parse_bits(bits),
            test_subjects=parse_list("--test-subjects", test_subjects),
            aligned=aligned,
            augment=augment,
            smooth=smooth,
            segment=segment,
            hop=hop,
            features=parse_list("--features", features),
            device_rate=device_rate,
            counts_per_unit=parse_numbers("--counts-per-unit", counts_per_unit),
        )
    except KeyboardInterrupt:
        if journal.exists():
            say("Interrupted", f"{journal} holds the finished trials. The same command resumes.", "bold")
        raise
    if found.model:
        save_model(found.model, output)
    if as_json:
        print_json({"path": found.model and str(output), **search_json(found)})
    else:
        print_search(found)
        if found.model:
            out.print(f"\nSaved {output}", soft_wrap=True)
    if report:
        report_search(report, found)
    found.check()
    hint("export", output, "--target", found.target)
