import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hartool import read_data, segment
from hartool.errors import InputError
from hartool.recording import UNLABELLED
from hartool.train.clustering.kernel_cca import centred_kernel, sparse_cca
from support.cli import hartool
from support.motion import write_csv
from support.needs import reference_data
from support.strides import strides


def test_the_kernel_is_the_papers_centred_gaussian():
    epochs = np.random.default_rng(0).uniform(-2, 2, (5, 1, 12))
    pairs = np.exp(-((epochs[:, None, 0, :, None] - epochs[None, :, 0, None, :]) ** 2) / 2)
    expected = np.einsum("ijtt->ij", pairs) / 12 - pairs.mean(axis=(2, 3))
    np.testing.assert_allclose(centred_kernel(epochs), expected, atol=1e-4)


def test_the_cost_falls_and_each_row_of_the_solution_keeps_to_one_planted_cluster():
    rng, labels = np.random.default_rng(0), np.repeat(np.arange(3), 20)
    epochs = rng.standard_normal((3, 2, 40))[labels] + 0.3 * rng.standard_normal((60, 2, 40))
    found = sparse_cca(centred_kernel(epochs), 3, rng)
    assert found.costs[-1] == pytest.approx(found.costs.min(), rel=1e-3)
    assert found.costs[-1] < 0.95 * found.costs[0]
    for matrix in (found.analysis, found.synthesis):
        assert sorted(tuple(set(labels[::2][row > 0.1 * row.max()])) for row in matrix) == [(0,), (1,), (2,)]


def test_planted_gaits_are_found_without_their_labels():
    dataset = strides(2, order=(1, 0, 2, 1))
    found = segment(dataset, 3)
    assert found.segments.cluster.tolist() == [1, 2, 3, 1] * 2
    assert found.accuracy == found.epoch_accuracy == 1
    bare = tuple(replace(r, labels=np.full_like(r.labels, UNLABELLED)) for r in dataset.recordings)
    blind = segment(replace(dataset, recordings=bare), 3)
    assert blind.segments.equals(found.segments)
    assert (blind.n, blind.accuracy) == (0, None)


def test_the_command_prints_csv_or_json(tmp_path):
    folder = write_csv(strides(1), tmp_path / "walks")
    printed = hartool("segment", folder, "--clusters", 3)
    table = pd.read_csv(io.StringIO(printed.out))
    assert list(table.columns) == ["source", "subject", "start_s", "end_s", "cluster", "epochs"]
    assert "100.0%" in printed.err
    as_json = hartool("segment", folder, "--clusters", 3, "--json").json
    assert [row["end_s"] for row in as_json["segments"]] == table.end_s.tolist()


@pytest.mark.parametrize(("clusters", "message"), [(1, "from 2 to 32"), (30, "need 60 epochs")])
def test_too_few_or_too_many_clusters_are_refused(clusters, message):
    with pytest.raises(InputError, match=message):
        segment(strides(1), clusters)


@pytest.mark.slow
def test_it_beats_the_paper_on_hapts_three_walks():
    """On the official test subjects. The accuracy page has all thirty."""
    classes = ["WALKING", "WALKING_UPSTAIRS", "WALKING_DOWNSTAIRS"]
    walks = read_data(reference_data("hapt"), classes=classes, subjects=[2, 4, 9, 10, 12, 13, 18, 20, 24])
    assert segment(walks, 3).epoch_accuracy > 0.767
