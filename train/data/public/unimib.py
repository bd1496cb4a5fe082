"""UniMiB SHAR: MATLAB tables of three-second windows, each centred on a peak of acceleration."""

import io

import numpy as np

from hartool.arrays import Floats
from hartool.errors import InputError
from hartool.recording import Dataset, Recording
from hartool.train.data.files import File
from hartool.train.data.public.layout import AGAIN, Layout, Request, axes, indexed, only

ACTIVITIES = (
    *("standing_up_from_sitting", "standing_up_from_lying", "walking", "running", "upstairs", "jumping"),
    *("downstairs", "lying_down", "sitting_down"),
)
_WINDOW = 151
_RATE_HZ = 50.0


def read(request: Request) -> Dataset:
    data, truth = (
        request.file(LAYOUT.marker, "adl_data.mat"),
        request.file(r"adl_labels\.mat", "adl_labels.mat"),
    )
    windows, facts = _matrix(data, 3 * _WINDOW), _matrix(truth, 3)
    if len(windows) != len(facts):
        raise InputError(
            f"{data.source} has {len(windows):,} rows, but {truth.source} has {len(facts):,}.", AGAIN
        )
    labels = indexed(facts[:, 0], range(1, 10), truth)
    recordings = tuple(
        Recording(
            data.source,
            np.ascontiguousarray(window.reshape(3, _WINDOW).T),
            np.full(_WINDOW, labels[at]),
            f"{facts[at, 1]:g}",
            at * _WINDOW / _RATE_HZ,
        )
        for at, window in enumerate(windows)
    )
    return Dataset(recordings, axes("acc", "m/s²"), _RATE_HZ, ACTIVITIES)


def _matrix(file: File, width: int) -> Floats:
    from scipy.io import loadmat

    content = file.read()
    try:
        matrix = np.asarray(loadmat(io.BytesIO(content))[file.stem.lower()], float)
    except Exception as error:  # SciPy has no one exception for a damaged file
        raise InputError(f"{file.source} is not a MATLAB file that holds {file.stem}.", AGAIN) from error
    if matrix.shape[1:] != (width,) or not np.isfinite(matrix).all():
        raise InputError(f"{file.source} is not a table of {width} numbers a row.", AGAIN)
    return matrix


LAYOUT = Layout(
    name="unimib",
    summary="Pocket phone, 30 subjects, 9 activities, in windows of 151 samples at 50 Hz",
    credit="Micucci, Mobilio and Napoletano 2017, UniMiB SHAR",
    terms="Cite the authors.",
    url=None,
    marker=r"adl_data\.mat",
    read=read,
    tasks={"periodic": only("walking", "running", "jumping")},
)
