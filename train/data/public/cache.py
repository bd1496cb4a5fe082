"""Where downloaded sets are kept."""

import os
from pathlib import Path

from platformdirs import user_cache_path


def cached(name: str) -> Path:
    """The folder of a public set. It exists only once the set is whole."""
    return Path(os.environ.get("HARTOOL_CACHE") or user_cache_path("hartool", appauthor=False)) / name
