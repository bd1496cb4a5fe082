"""A user's own tables as a data set."""

import io
import re

import numpy as np
import pandas as pd

from hartool.errors import InputError
from hartool.recording import Dataset, Recording
from hartool.train.data.combining import combine
from hartool.train.data.layouts.layout import Request
from hartool.train.data.names import channel_of, in_order
from hartool.train.data.selection import channel_indices, keep_channels


def read_tables(request: Request) -> Dataset:
    options, datasets = request.options, []
    for file in request.files:
        if not file.named and ".csv" not in file.path.suffixes:
            continue
        frame = pd.read_csv(io.BytesIO(file.read()), dtype={"label": str, "activity": str, "subject": str})
        named = {"folder": file.path.parent.name, "filename": re.sub(r"[-_ ]*\d+$", "", file.stem)}
        frame = frame.rename(columns={"activity": "label", "time (s)": "time"})
        if options.label_from in named:
            frame["label"] = named[str(options.label_from)]
        if options.subject_from in named:
            frame["subject"] = file.stem if options.subject_from == "filename" else named["folder"]
        rate = round(1 / float(frame["time"].diff().median()), 3) if "time" in frame else options.rate
        if rate is None and not options.rows:
            raise InputError(f"{file.source} has no timestamps.", "Give --rate.")
        classes = in_order(frame["label"].dropna().unique()) if "label" in frame else []
        names = [name for name in frame.columns if name not in ("time", "label", "subject")]
        recordings = []
        for subject, rows in frame.groupby("subject") if "subject" in frame else [(None, frame)]:
            labels = (
                pd.Index(classes).get_indexer(pd.Index(rows["label"])) if classes else np.full(len(rows), -1)
            )
            recordings.append(
                Recording(file.source, rows[names].to_numpy(float), labels, str(subject) if subject else None)
            )
        dataset = Dataset(
            tuple(recordings), tuple(map(channel_of, names)), None if options.rows else rate, tuple(classes)
        )
        datasets.append(
            keep_channels(
                dataset,
                channel_indices(dataset.channels, options.channels or [c.name for c in dataset.channels]),
            )
        )
    return combine(datasets, request.tally)
