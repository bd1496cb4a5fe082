"""The papers' three models on HAPT's test subjects. `benchmarks/tflite.py` does this for every model."""

import numpy as np
import pytest

from support.hapt import hapt_model, hapt_split
from support.tflite import converted, interpreter, labels_in_old_runtime, reference_results, runner

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("name", "quantized", "least"),
    [("dpl", False, 0.999), ("pca", False, 0.999), ("dbn", False, 0.999), ("dbn", True, 0.99)],
)
def test_the_file_gives_the_float_labels_with_built_in_operations(name, quantized, least, tmp_path):
    model, recordings = hapt_model(name), [r.samples for r in hapt_split().test.recordings]
    content = converted(model, quantized=quantized)
    streaming = runner(content)
    found = [streaming.run(samples).label for samples in recordings]
    wanted = np.concatenate([reference_results(model, samples).label for samples in recordings])
    assert len(wanted) > 5000
    assert (np.concatenate(found) == wanted).mean() >= least
    operations = {op["op_name"] for op in interpreter(content)._get_ops_details()}
    assert "FULLY_CONNECTED" in operations
    assert all(operation.isupper() and operation != "CUSTOM" for operation in operations), operations
    np.testing.assert_array_equal(labels_in_old_runtime(content, recordings[0], tmp_path), found[0])
