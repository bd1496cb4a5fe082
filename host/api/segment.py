"""Finding activities without labels."""

from hartool.host.api.keywords import SegmentKeywords
from hartool.host.api.read import Data, dataset_of
from hartool.host.api.signatures import takes
from hartool.train.clustering import activities as segmenting
from hartool.train.data.conform import screened


@takes(SegmentKeywords)
def segment(data: Data, options: SegmentKeywords) -> segmenting.Segmentation:
    """Divide recordings into `clusters` activities, without their labels. No model comes of it."""
    segmenting.check_request(options.clusters, options.seed)  # fail before the data is read
    dataset = screened(dataset_of(data, options.data_options))
    return segmenting.segment(dataset, options.clusters, options.window, options.hop, options.seed)
