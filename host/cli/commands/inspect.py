"""`hartool inspect`"""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hartool.errors import InputError
from hartool.host.cli.console import JsonFlag, hint, new_table, out, print_facts, print_json, say
from hartool.host.cli.flags import arguments_of
from hartool.messages import counted, listed, log, shortened
from hartool.train.data.options import DataOptions, SourceOptions

if TYPE_CHECKING:
    from hartool.train.data.summary import Summary

_MOST_ROWS = 64
_MOST_FEATURES = 10


def inspect(
    data: Annotated[
        list[str],
        typer.Argument(
            metavar="DATA...|MODEL",
            help="Files, folders or archives, a public set's name, or a model file.",
            show_default=False,
        ),
    ],
    options: SourceOptions,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw the signals and their labels, as PNG, SVG or PDF."),
    ] = None,
    segment: Annotated[
        str | None, typer.Option(metavar="rows", help="Read the tables as features, one example a row.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Show what was understood of recordings, or what a model holds."""
    from hartool.modelfile import is_model_file

    if any(map(is_model_file, data)):
        from hartool.host.cli.views.model import show_model

        if len(data) > 1 or plot or segment or options.given():
            raise InputError(
                "A model is inspected alone, with no plot and no data options.",
                "Name one model, or only data.",
            )
        show_model(data[0], as_json)
        return

    if any(name.lower().endswith(".tflite") for name in data):
        raise InputError(
            "inspect does not read TFLite files.", "Inspect the model file that it was exported from."
        )

    from hartool.system.spool import STREAMING_BYTES, spooling_beyond
    from hartool.train.data.checks.duplicates import find_duplicates
    from hartool.train.data.read import read_data
    from hartool.train.data.summary import summarise

    if segment not in (None, "rows"):
        log.warning(
            "--segment %s has no effect here: only rows changes how data is read.", shortened(segment)
        )
    if plot:
        from hartool.host.report.plotting import picture_format, plot_data

        picture_format(plot)  # fail before the data is read
    with spooling_beyond(STREAMING_BYTES):
        dataset = read_data(data, DataOptions(**vars(options), rows=segment == "rows"))
    summary, duplicates = summarise(dataset), find_duplicates(dataset, dataset.test_subjects)
    duplicates.warn()
    if plot:
        plot_data(dataset, plot)
        say("Wrote", str(plot), "bold")
    if as_json:
        print_json({**asdict(summary), "duplicates": [asdict(repeat) for repeat in duplicates.repeats]})
        return
    _print_summary(summary)
    if len(summary.classes) > 1:
        hint("train", *data, *arguments_of(options), *["--segment", segment] * bool(segment))


def _duration(seconds: float) -> str:
    if seconds < 180:
        return f"{seconds:.3g} s"
    return f"{seconds / 60:.1f} min" if seconds < 3 * 3600 else f"{seconds / 3600:,.1f} h"


def _print_summary(summary: "Summary") -> None:
    rate = summary.rate_hz
    if rate:
        facts = {
            "Recordings": f"{summary.recordings:,}",
            "Samples": f"{summary.samples:,} at {rate:g} Hz ({_duration(summary.samples / rate)})",
        }
    else:
        facts = {"Table": f"{counted(summary.samples, 'row')} of {counted(len(summary.channels), 'feature')}"}
    facts["Subjects"] = (
        f"{len(summary.subjects):,}: {listed(summary.subjects)}" if summary.subjects else "none"
    )
    if summary.test_subjects:
        facts["Official test"] = listed(summary.test_subjects)
    if not summary.classes:
        facts["Labels"] = "none; --label-column, --label-from or --labels says where they are"
    print_facts(facts)

    table = new_table("Channel" if rate else "Feature", "Unit", "Mean", "Deviation", "Least", "Most")
    figures = zip(summary.means, summary.deviations, summary.minima, summary.maxima, strict=True)
    rows = list(zip(summary.channels, summary.units, figures, strict=True))
    shown = rows[: _MOST_ROWS if rate else _MOST_FEATURES]
    for name, unit, values in shown:
        table.add_row(shortened(name), shortened(unit) or "-", *(f"{value:.4g}" for value in values))
    if len(shown) < len(rows):
        table.add_row(f"and {len(rows) - len(shown):,} more")
    out.print("", table)

    if summary.classes:
        table = new_table("Class", *(["Samples", "Time"] if rate else ["Rows"]), "Share")
        counts = [*summary.classes.items(), *[("(no label)", summary.unlabelled)] * bool(summary.unlabelled)]
        for name, count in counts:
            time = [_duration(count / rate)] if rate else []
            table.add_row(shortened(name), f"{count:,}", *time, f"{count / summary.samples:.1%}")
        out.print("", table)
