"""`hartool compare`"""

from typing import Annotated

import typer

from hartool.codegen.targets import DEFAULT_TARGET
from hartool.host.cli import training_options as shared
from hartool.host.cli.console import JsonFlag, ReportOption, print_json
from hartool.host.cli.data_options import DataArgument, with_data_options
from hartool.host.cli.device_options import TargetOption
from hartool.host.cli.model_options import AlignedFlag, parse_list, parse_pairs
from hartool.train.data.options import DataOptions


@with_data_options
def compare(
    data: DataArgument,
    models: Annotated[
        str | None,
        typer.Option(metavar="A,B", help="Models, and the baselines naive-bayes, knn, adaboost and rbf-svm."),
    ] = None,
    cv: Annotated[
        str, typer.Option(metavar="PROTOCOL,...", help="Any of subjects, loso, random and official.")
    ] = "subjects",
    folds: Annotated[int, typer.Option(metavar="N", help="How many folds of subjects, or random ones.")] = 5,
    test_subjects: Annotated[
        str | None, typer.Option(metavar="2,4", help="The test subjects of --cv official.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="MODEL.KEY=VALUE", help="A model's setting. May be repeated."),
    ] = None,
    seed: shared.Seed = 0,
    target: TargetOption = DEFAULT_TARGET,
    jobs: shared.Jobs = None,
    cluster: shared.Cluster = None,
    aligned: AlignedFlag = False,
    augment: shared.Augment = 0,
    segment: shared.Segment = None,
    window: shared.Window = None,
    hop: shared.Hop = None,
    features: shared.Features = None,
    device_rate: shared.DeviceRate = None,
    report: ReportOption = None,
    as_json: JsonFlag = False,
    *,
    options: DataOptions,
) -> None:
    """Cross-validate models on the same folds, and show what each costs on a device."""
    from hartool.host.api import compare as comparing
    from hartool.host.cli.views.compare import comparison_json, print_comparison
    from hartool.host.report import check_report, report_comparison

    check_report(report)
    entries = comparing.compare(
        data,
        parse_list("--models", models),
        parse_list("--cv", cv),
        folds=folds,
        settings=parse_pairs(settings),
        target=target,
        jobs=jobs,
        cluster=cluster,
        reading=options,
        seed=seed,
        test_subjects=parse_list("--test-subjects", test_subjects),
        aligned=aligned,
        augment=augment,
        segment=segment,
        window=window,
        hop=hop,
        features=parse_list("--features", features),
        device_rate=device_rate,
    )
    if as_json:
        print_json(comparison_json(entries, target))
    else:
        print_comparison(entries, target)
    if report:
        report_comparison(report, entries, target)
