from importlib.resources import files

import pytest
from threadpoolctl import threadpool_limits

from hartool import read_data, train_model
from hartool.modelfile import model_hash


@pytest.mark.slow
def test_the_number_of_threads_does_not_change_the_model():
    """Small data would not show it, since BLAS splits only large products."""
    dataset, hashes = read_data(str(files("hartool.host.demo") / "watch" / "watch.zip")), set()
    for threads in (1, 2):
        with threadpool_limits(threads):
            hashes.add(model_hash(train_model(dataset, settings={"steps": 20})))
    assert len(hashes) == 1
