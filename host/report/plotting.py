"""Drawing recordings with their labels."""

import io
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from hartool.arrays import Floats, Ints
from hartool.blocks import joined, lazy, loaded
from hartool.errors import InputError
from hartool.messages import counted, shortened
from hartool.recording import UNLABELLED, Dataset, Recording
from hartool.system.atomic import check_writable, write_files
from hartool.train.data.channels.sensors import sensors
from hartool.train.data.labels import has_labels, run_arrays
from hartool.train.data.selection import as_named_in, renamed
from hartool.train.evaluation.bouts import Bouts
from hartool.train.evaluation.days import Answered, clock_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FORMATS = ("png", "svg", "pdf")
_MOST_FILES = 24
_MOST_SENSORS = 6
_MOST_FEATURES = 60
_POINTS = 3000
_MOST_AS_LINE, _BANDS = 30_000, 700
_TIME_UNITS = (("Days", 86_400), ("Hours", 3600), ("Minutes", 60), ("Seconds", 1))
_AXIS_COLOURS = ("#0072b2", "#d55e00", "#009e73")
_STYLE: Any = {"font.size": 9, "text.parse_math": False, "svg.hashsalt": "hartool", "axes.spines.top": False}


def picture_format(path: Path) -> str:
    """Refuses a path that no picture can be written to."""
    if (suffix := path.suffix.lower()[1:]) not in _FORMATS:
        raise InputError(f"Cannot draw into {path}.", "Give a name that ends in .png, .svg or .pdf.")
    check_writable(path)
    return suffix


def plot_data(dataset: Dataset, path: Path) -> None:
    """Draw signals against time under a strip of their labels, or the features of each class."""
    write_files({path: data_picture(dataset, picture_format(path))})


def data_picture(dataset: Dataset, kind: str = "png") -> bytes:
    return _picture(
        lambda figure: (_draw_features if dataset.is_table else _draw_signals)(figure, dataset), kind
    )


def plot_answers(dataset: Dataset, answered: Sequence[Answered], labels: Sequence[str], path: Path) -> None:
    """Draw signals under a strip of a model's answers, whose `labels` have the same colours as the data's own."""
    names = as_named_in(dataset.classes, labels)
    classes = (*labels, *(own for own, name in zip(dataset.classes, names, strict=True) if name is None))
    dataset = renamed(
        dataset, [name or own for own, name in zip(dataset.classes, names, strict=True)], classes
    )
    answers = {}
    for recording, each in zip(dataset.recordings, answered, strict=True):
        answers[recording] = lazy(len(recording.labels), partial(_painted, each.bouts))
    write_files(
        {path: _picture(lambda figure: _draw_signals(figure, dataset, answers), picture_format(path))}
    )


def _painted(bouts: Bouts, start: int, stop: int) -> Ints:
    painted = np.full(stop - start, UNLABELLED, np.int32)
    for at in np.flatnonzero((bouts.first < stop) & (bouts.last >= start)):
        painted[max(bouts.first[at] - start, 0) : bouts.last[at] + 1 - start] = bouts.label[at]
    return painted


def _picture(draw: Callable[["Figure"], None], kind: str) -> bytes:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    picture = io.BytesIO()
    with rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the bundled font lacks some scripts
        figure = Figure(layout="constrained")
        draw(figure)
        figure.savefig(picture, format=kind, dpi=110)
    return picture.getvalue()


def _examples(dataset: Dataset) -> tuple[list[list[Recording]], int]:
    """A few of the files, among them every class if that can be, and how many files there are."""
    files: dict[tuple[str, str | None], list[Recording]] = {}
    for recording in dataset.recordings:
        files.setdefault((recording.source, recording.subject), []).append(recording)
    if len(files) <= 4:
        return list(files.values()), len(files)
    classes = {
        name: {int(label) for r in file for label in np.unique(run_arrays(r.labels)[2])}
        for name, file in files.items()
    }
    unseen = set(range(len(dataset.classes))) or {UNLABELLED}
    chosen: list[tuple[str, str | None]] = []
    while len(chosen) < _MOST_FILES:
        best = max(classes, key=lambda name: len(classes[name] & unseen))
        if chosen and not classes[best] & unseen:
            break
        chosen.append(best)
        unseen -= classes[best]
    return [file for name, file in files.items() if name in chosen], len(files)


def _draw_signals(
    figure: "Figure", dataset: Dataset, answers: Mapping[Recording, Ints] | None = None
) -> None:
    rate = dataset.timebase.rate
    files, count = _examples(dataset)
    recordings = [recording for file in files for recording in file]
    edges = np.cumsum([0, *(len(recording.samples) for recording in recordings)]) / rate
    all_sensors = sensors(dataset.channels)
    groups = all_sensors[:_MOST_SENSORS]
    figure.set_size_inches(14, 1.6 + 1.9 * len(groups) + 0.2 * (len(dataset.classes) // 7))
    strips = {"label": joined([recording.labels for recording in recordings])}
    if answers is not None:
        strips = strips if any(map(has_labels, recordings)) else {}
        strips["answer"] = joined([answers[recording] for recording in recordings])
    heights = [1] * len(strips) + [8] * len(groups)
    axes = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    strip, panels = axes[0], axes[len(strips) :]
    _draw_labels(figure, dict(zip(axes, strips.items(), strict=False)), dataset.classes, rate)
    for panel, sensor in zip(panels, groups, strict=True):
        for place, at in enumerate(sensor.indices):
            _draw_channel(
                panel, joined([r.samples[:, at] for r in recordings]), rate, _AXIS_COLOURS[place % 3]
            )
        panel.vlines(
            edges[1:-1][:200],
            0,
            1,
            transform=panel.get_xaxis_transform(),
            colors="0.3",
            linestyles=":",
            linewidth=0.8,
        )
        names = [shortened(dataset.channels[at].name, 24) for at in sensor.indices]
        legend = panel.legend(panel.lines, names, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        for line in legend.get_lines():
            line.set_linewidth(2)
        panel.set_ylabel(shortened(dataset.channels[sensor.indices[0]].unit, 20) or "no unit stated")
    panels[-1].set_xlim(0, edges[-1])
    panels[-1].set_xlabel(
        _mark_time(panels[-1], edges[-1])
        + ", with recordings end to end and a dotted line between them" * (len(recordings) > 1)
        + "; lines are means, and bands reach the extremes" * bool(edges[-1] * rate > _MOST_AS_LINE)
    )
    title = shortened(recordings[0].source[-100:], 100)
    if count > 1:
        title += f" and {counted(len(files) - 1, 'other')}" * (len(files) > 1) + f" (of {count:,})"
    if clock := recordings[0].clock:
        title += f", from {clock_text(clock, recordings[0].wall_origin_s + recordings[0].start_s, 'seconds')}"
    title += f", at {rate:g} Hz" + f"; {len(groups)} of {len(all_sensors)} sensors" * (
        len(groups) < len(all_sensors)
    )
    strip.set_title(title, loc="left")


def _mark_time(panel: "Axes", seconds: float) -> str:
    """Puts the ticks on whole units that suit the length, and returns their name."""
    from matplotlib.ticker import MaxNLocator

    name, unit = next(pair for pair in _TIME_UNITS if seconds >= 4 * pair[1] or pair[1] == 1)
    ticks = [
        at
        for at in MaxNLocator(12, steps=[1, 2, 5, 10]).tick_values(0, seconds / unit)
        if 0 <= at <= seconds / unit
    ]
    panel.set_xticks([at * unit for at in ticks], [f"{at:g}" for at in ticks])
    return name


def _draw_channel(panel: "Axes", values: Floats, rate: float, colour: str) -> None:
    """The extremes of a long recording would fill the panel, so they are pale, behind the mean of each stretch."""
    if len(values) <= _MOST_AS_LINE:
        panel.plot(*thinned(values, rate), color=colour, linewidth=0.7, alpha=0.85)
        return
    edges = np.linspace(0, len(values), _BANDS + 1).astype(np.intp)
    stretches = (loaded(values[start:stop]) for start, stop in pairwise(edges.tolist()))
    least, mean, most = np.transpose([(each.min(), each.mean(), each.max()) for each in stretches])
    times = (edges[:-1] + edges[1:]) / 2 / rate
    panel.fill_between(times, least, most, color=colour, alpha=0.18, linewidth=0)
    panel.plot(times, mean, color=colour, linewidth=0.9)


def thinned(values: Floats, rate: float, points: int = _POINTS) -> tuple[Floats, Floats]:
    """The least and the most of each stretch, so that no peak is lost however long the recording."""
    if len(values) <= 2 * points:
        return np.arange(len(values)) / rate, loaded(values)
    starts = np.linspace(0, len(values), points, endpoint=False).astype(np.intp)
    stretches = (loaded(values[start:stop]) for start, stop in pairwise([*starts.tolist(), len(values)]))
    extremes = np.array([(stretch.min(), stretch.max()) for stretch in stretches])
    return np.repeat(starts / rate, 2), extremes.ravel()


def _draw_labels(
    figure: "Figure", strips: Mapping["Axes", tuple[str, Ints]], classes: Sequence[str], rate: float
) -> None:
    """Each strip has a name, and a label for each sample."""
    from matplotlib import colormaps
    from matplotlib.patches import Patch

    colours = {}
    for strip, (name, labels) in strips.items():
        spans: dict[int, list[tuple[float, float]]] = {}
        for start, end, label in zip(*(each.tolist() for each in run_arrays(labels)), strict=True):
            if label != UNLABELLED:
                spans.setdefault(label, []).append(
                    (start / rate, max(end - start, len(labels) / _POINTS) / rate)
                )
        for label in sorted(spans):
            colours[label] = colormaps["tab20"](2 * label % 20 + label // 10 % 2)
            strip.broken_barh(spans[label], (0, 1), color=colours[label], linewidth=0)
        strip.set(yticks=[], ylim=(0, 1))
        strip.set_ylabel(name if spans else f"no {name}s", rotation=0, ha="right", va="center")
    if shown := sorted(colours):
        handles, names = (
            [Patch(color=colours[at]) for at in shown],
            [shortened(classes[at], 24) for at in shown],
        )
        figure.legend(handles, names, loc="outside lower center", ncols=min(7, len(names)), frameon=False)


def _draw_features(figure: "Figure", dataset: Dataset) -> None:
    rows = np.vstack([recording.samples for recording in dataset.recordings])
    labels = np.concatenate([recording.labels for recording in dataset.recordings])
    present = np.unique(labels).tolist()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # a feature may be constant, or missing from a class
        scores = (rows - np.nanmean(rows, axis=0)) / np.nanstd(rows, axis=0)
        means = np.nan_to_num([np.nanmean(scores[labels == label], axis=0) for label in present])
    shown = np.sort(np.argsort(-np.ptp(means, axis=0), kind="stable")[:_MOST_FEATURES])
    figure.set_size_inches(14, 3 + 0.25 * len(present))
    panel = figure.subplots()
    image = panel.imshow(means[:, shown], aspect="auto", cmap="RdBu_r", vmin=-2, vmax=2)
    panel.set_xticks(
        range(len(shown)), [shortened(dataset.channels[at].name, 24) for at in shown], rotation=90
    )
    panel.set_yticks(
        range(len(present)), [shortened([*dataset.classes, "(no label)"][at], 24) for at in present]
    )
    which = f", for the {len(shown)} of {rows.shape[1]} features that differ most" * (
        len(shown) < rows.shape[1]
    )
    panel.set_title(f"The mean of each class{which}", loc="left")
    figure.colorbar(image, label="deviations from the mean of all rows", pad=0.01)
