"""`hartool train`"""

from typing import Annotated

import typer

from hartool.host.cli import training_options as shared
from hartool.host.cli.console import JsonFlag, ReportOption, out, print_json
from hartool.host.cli.data_options import DataArgument, with_data_options
from hartool.host.cli.model_options import (
    DEFAULT_MODEL,
    AlignedFlag,
    BeatsOption,
    BitsOption,
    parse_beats,
    parse_bits,
    parse_list,
    parse_numbers,
    parse_pairs,
)
from hartool.train.data.options import DataOptions


@with_data_options
def train(
    data: DataArgument,
    model: Annotated[
        str | None, typer.Option(metavar="NAME", help="The classifier, such as dpl, pca or dbn.")
    ] = None,
    output: shared.Output = DEFAULT_MODEL,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="A model's setting. May be repeated."),
    ] = None,
    seed: shared.Seed = 0,
    bits: BitsOption = "auto",
    test_subjects: shared.TestSubjects = None,
    test: shared.Test = None,
    aligned: AlignedFlag = False,
    beats: BeatsOption = "detected",
    segment: shared.Segment = None,
    window: shared.Window = None,
    hop: shared.Hop = None,
    features: shared.Features = None,
    reference: Annotated[
        str | None,
        shared.signal_option(
            "X,Y,Z", "For beats: channels of motion, whose artefacts an adaptive filter cancels."
        ),
    ] = None,
    select: Annotated[
        int | None, shared.signal_option("N", "Keep the N features with the most information gain.")
    ] = None,
    reduce: Annotated[
        str | None,
        shared.signal_option("KIND:N", "Project the features on N components: pca:N or kernel-pca:N."),
    ] = None,
    device_rate: shared.DeviceRate = None,
    counts_per_unit: shared.CountsPerUnit = None,
    augment: shared.Augment = 0,
    smooth: shared.Smooth = 0,
    unknown_below: Annotated[
        float, shared.decision_option("P", "Answer unknown below this confidence, such as 0.8.")
    ] = 0,
    report: ReportOption = None,
    as_json: JsonFlag = False,
    *,
    options: DataOptions,
) -> None:
    """Train a model, quantize it, and test it on data that it has not seen."""
    from hartool.host.api.train import train_and_test
    from hartool.host.cli.views.model import hint_export, model_json, print_model
    from hartool.host.report import check_report, report_training
    from hartool.modelfile import check_replaceable, save_model

    check_replaceable(output)
    check_report(report, output)
    trained, tested_on = train_and_test(
        data,
        model,
        test=test or None,
        reading=options,
        settings=parse_pairs(settings),
        seed=seed,
        bits=parse_bits(bits),
        test_subjects=parse_list("--test-subjects", test_subjects),
        aligned=parse_beats(beats) or aligned,
        augment=augment,
        smooth=smooth,
        unknown_below=unknown_below,
        segment=segment,
        window=window,
        hop=hop,
        features=parse_list("--features", features),
        reference=parse_list("--reference", reference),
        select=select,
        reduce=reduce,
        device_rate=device_rate,
        counts_per_unit=parse_numbers("--counts-per-unit", counts_per_unit),
    )
    save_model(trained, output)
    if as_json:
        print_json({"path": str(output), **model_json(trained)})
    else:
        print_model(trained)
        out.print(f"\nSaved {output}", soft_wrap=True)
    if report:
        report_training(report, trained, tested_on)
    hint_export(trained, output)
