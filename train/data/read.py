"""From what the user named to one data set."""

import os
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from hartool.errors import InputError
from hartool.messages import Tally, listed
from hartool.recording import Channel, Dataset, Signature
from hartool.train.data import selection
from hartool.train.data.checks.wild import without_wild
from hartool.train.data.combining import combine
from hartool.train.data.ecg.aami import with_aami_classes
from hartool.train.data.files import File, find_files
from hartool.train.data.logs.counts import with_counts
from hartool.train.data.logs.limits import check_classes
from hartool.train.data.names import require
from hartool.train.data.options import DataOptions
from hartool.train.data.own.reading import read_own
from hartool.train.data.public import layouts
from hartool.train.data.public.cache import cached
from hartool.train.data.public.layout import Layout, Request, matching
from hartool.train.data.tables.parse import parse
from hartool.train.data.timing.resampling import check_rate

Sources = str | Path | Sequence[str | Path | File]


def read_data(
    sources: Sources,
    options: DataOptions | None = None,
    *,
    needed: Sequence[Channel] = (),
    trained: Signature | None = None,
) -> Dataset:
    """Read files, folders, archives or public sets. Data that has all of `needed` gives just those.

    Values within the ranges of `trained` are not taken for wild ones.
    """
    options = options or DataOptions()
    if options.rate is not None:
        check_rate(options.rate)
    names = [sources] if isinstance(sources, str | Path) else list(sources)
    if not names:
        raise InputError("No data was named.", "Name a file, a folder, an archive or a public set.")
    tally = Tally()
    with ExitStack() as archives:
        counts = _one_file("--counts", options.counts, archives) if options.counts else None
        groups: dict[str | None, dict[object, File]] = {}
        for name in names:
            files = [name] if isinstance(name, File) else find_files(located(name), archives)
            if not files:
                raise InputError(f"{name} holds no files.", "Name a folder or an archive of recordings.")
            group = groups.setdefault(None if isinstance(name, File) else _layout_of(files, name), {})
            for file in (file for file in files if not counts or file.path != counts.path):
                if group.setdefault(file.path, file) is not file:
                    tally.note("named twice, and read once.", file.source)
        requests = {
            name: Request(list(files.values()), options, needed, tally, trained)
            for name, files in groups.items()
        }
        if options.task and list(requests) == [None]:
            raise InputError(
                "--task is for the public sets.", "Choose your own classes with --classes and --merge."
            )
        if options.labels and None not in requests:
            raise InputError("--labels is for tables, and this data has labels of its own.", "Leave it out.")
        label_file = _one_file("--labels", options.labels, archives) if options.labels else None
        datasets = [
            _read_layout(layouts()[name], r) if name else read_own(r, label_file)
            for name, r in requests.items()
        ]
    dataset = datasets[0] if len(datasets) == 1 else combine(datasets, tally)
    dataset = read_counts(dataset, options, tally)
    dataset = selection.keep_subjects(with_aami_classes(dataset), options.subjects)
    dataset = selection.keep_classes(selection.merge_classes(dataset, options.merge), options.classes)
    check_classes(list(dataset.classes))
    tally.report()
    return dataset


def read_counts(dataset: Dataset, options: DataOptions, tally: Tally) -> Dataset:
    """`dataset` with the true counts that `options` name, if they do."""
    if not options.counts:
        return dataset
    with ExitStack() as archives:
        file = _one_file("--counts", options.counts, archives)
        return with_counts(dataset, parse(file, DataOptions(encoding=options.encoding), tally), tally)


def located(name: str | Path) -> Path:
    path = Path(os.path.expanduser(name))  # noqa: PTH111 (Path's own raises for an unknown user)
    header = f"{str(path).removesuffix('.dat').removesuffix('.atr')}.hea"
    if os.path.isfile(header) and not os.path.isdir(path):  # noqa: PTH112, PTH113 (as below)
        return Path(header)  # a WFDB record goes by the name of any of its files, or by what they share
    if name != "" and os.path.exists(path):  # noqa: PTH110 (Path's own raises for a name that is too long)
        return path
    if (public := str(name).lower().replace("-", "_")) in layouts():
        if cached(public).is_dir():
            return cached(public)
        raise InputError(f"The public set {public} is not downloaded.", f"Run: hartool data get {public}")
    raise InputError(
        f"There is no file or folder '{name}'.", "Check the path. `hartool data list` names the public sets."
    )


def _one_file(flag: str, name: str, archives: ExitStack) -> File:
    files = find_files(located(name), archives)
    if len(files) != 1:
        raise InputError(
            f"{flag} {name} is not one file.",
            "Name one table. Tables of intervals may also lie beside their recordings.",
        )
    return files[0]


def _layout_of(files: Sequence[File], name: str | Path) -> str | None:
    if len(files) == 1 and files[0].named:
        return next((layout.name for layout in layouts().values() if matching(files, layout.alone)), None)
    found = [
        layout.name for layout in layouts().values() if layout.recognised and matching(files, layout.marker)
    ]
    if len(found) > 1:
        raise InputError(f"{name} holds several public sets: {listed(found)}.", "Name the folder of one.")
    return found[0] if found else None


def _read_layout(layout: Layout, request: Request) -> Dataset:
    options = request.options
    task = None
    if options.task:
        if not layout.tasks:
            raise InputError(f"{layout.name} has no tasks.", "Choose classes with --classes and --merge.")
        task = list(layout.tasks)[require(options.task, list(layout.tasks), "task", layout.name)]
    dataset = layout.read(replace(request, options=replace(options, task=task)))
    if options.rate and options.rate != dataset.rate_hz:
        rate = f"is at {dataset.rate_hz:g} Hz" if dataset.rate_hz else "is a feature table"
        raise InputError(f"{layout.name} {rate}, but --rate says {options.rate:g} Hz.", "Leave --rate out.")
    if options.channels:
        dataset = selection.keep_channels(
            dataset, selection.channel_indices(dataset.channels, options.channels)
        )
    if task and layout.tasks[task]:
        new = {old: name for name, members in layout.tasks[task].items() for old in members}
        dataset = selection.renamed(
            dataset, [new.get(name) for name in dataset.classes], list(layout.tasks[task])
        )
    dataset = replace(dataset, channels=selection.with_units(dataset.channels, options.units))
    return without_wild(dataset, request.tally, request.trained)
