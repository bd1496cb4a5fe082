import pytest

from hartool.train.models import models


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Trained models and module fixtures are kept by each worker, so the tests that share one go to one worker."""
    for item in items:
        name = getattr(item, "callspec", None) and item.callspec.params.get("name")
        item.add_marker(pytest.mark.xdist_group(name if name in list(models()) else item.path.stem))
        if name in ("cnn", "marcel"):  # they import TensorFlow
            item.add_marker(pytest.mark.slow)
