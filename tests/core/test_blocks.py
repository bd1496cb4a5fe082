"""A long array answers as the array that it stands for."""

import pickle

import numpy as np
import pytest

from hartool import blocks
from hartool.errors import InputError
from hartool.system import spool

WHOLE = np.random.default_rng(0).integers(0, 3, (1000, 3))


@pytest.fixture
def long(monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_VALUES", 100)
    monkeypatch.setattr(spool, "_FILE_BYTES", 5000)
    with spool.spooling_beyond(3000):
        stored = spool.spooled(np.array_split(WHOLE, 17))
    assert blocks.is_long(stored)
    return stored


def test_any_index_gives_the_same_rows(long):
    rng = np.random.default_rng(1)
    keys = [
        5,
        -1,
        (7, 2),
        (slice(None), 1),
        (slice(5, 90), [2, 0]),
        WHOLE[:, 0] == 1,
        rng.integers(-1000, 1000, (4, 9)),
    ]
    keys += [slice(*rng.integers(-1100, 1100, 2), rng.choice([1, 1, -1, 7, -40])) for _ in range(60)]
    for key in keys:
        np.testing.assert_array_equal(long[key], WHOLE[key], strict=False)
    with pytest.raises(IndexError):
        long[1000]


def test_the_functions_of_blocks_do_not_see_their_edges(long):
    column, values = long[:, 0], WHOLE[:, 0]
    np.testing.assert_array_equal(blocks.changes(column), np.flatnonzero(np.diff(values)) + 1)
    np.testing.assert_array_equal(blocks.counts_of(column, 3), np.bincount(values))
    assert blocks.count_rows(np.diff, column, 1) == np.count_nonzero(np.diff(values))
    parts = [long[:10], WHOLE[10:10], WHOLE[10:500], long[500:]]
    np.testing.assert_array_equal(blocks.joined(parts)[3:], WHOLE[3:])
    changed = WHOLE.copy()
    changed[[0, 33, 999], 1] = 7
    np.testing.assert_array_equal(blocks.patched(long, np.array([0, 33, 999]), 7, 1), changed)


def test_numpy_and_pickle_take_it_for_an_array(long):
    assert (2 * long + 1).sum() == (2 * WHOLE + 1).sum()
    assert long.T.tolist() == WHOLE.T.tolist()
    assert pickle.loads(pickle.dumps(long)).tolist() == WHOLE.tolist()


def test_a_disk_that_takes_nothing_is_named(monkeypatch, tmp_path):
    monkeypatch.setattr(spool.tempfile, "tempdir", str(tmp_path / "gone"))
    monkeypatch.setattr(spool._File, "_newest", None)
    with spool.spooling_beyond(0), pytest.raises(InputError, match="TMPDIR"):
        spool.spooled([WHOLE])
