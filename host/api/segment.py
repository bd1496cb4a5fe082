"""Finding activities without labels."""

from hartool.host.api.read import Data
from hartool.recording import Dataset
from hartool.train.clustering import activities as segmenting
from hartool.train.data import read
from hartool.train.data.options import DataOptions


def segment(
    data: Data,
    clusters: int,
    *,
    window: float | None = None,
    hop: float | None = None,
    seed: int = 0,
    reading: DataOptions | None = None,
) -> segmenting.Segmentation:
    """Divide recordings into `clusters` activities, without their labels. No model comes of it."""
    segmenting.check_request(clusters, seed)  # fail before the data is read
    dataset = data if isinstance(data, Dataset) else read.read_data(data, reading)
    return segmenting.segment(dataset, clusters, window, hop, seed)
