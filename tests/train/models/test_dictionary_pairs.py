import numpy as np
import pytest

from hartool.train.models.csc_dpl import CSCDPL
from hartool.train.models.dpl import DPL
from hartool.train.models.mcc_dpl import MCCDPL
from support.motion import blobs


def planes(seed):
    """Three classes, each near a plane of its own through the origin."""
    bases = np.random.default_rng(0).standard_normal((3, 2, 18))
    rng, labels = np.random.default_rng(seed), np.repeat(np.arange(3), 200)
    mixes = rng.standard_normal((len(labels), 2))
    return np.einsum("nk,nkd->nd", mixes, bases[labels]) + 0.05 * rng.standard_normal(
        (len(labels), 18)
    ), labels


@pytest.mark.parametrize("kind", [DPL, CSCDPL, MCCDPL])
def test_the_objective_falls_in_every_round_and_atoms_stay_within_unit_length(kind):
    for pair in kind().fit(*blobs()).pairs_:
        assert (np.diff(pair.objective) < 1e-6 * pair.objective[0]).all()
        assert pair.objective[-1] < 0.99 * pair.objective[0]
        assert np.linalg.norm(pair.synthesis, axis=1).max() <= 1 + 1e-9


def test_dpl_separates_subspaces_that_share_their_mean():
    assert DPL(ridge=100.0, constant=0.01, atoms=2).fit(*planes(1)).score(*planes(2)) > 0.95


def test_codes_tighten_as_eta_grows():
    spreads = [CSCDPL(eta=eta).fit(*blobs()).pairs_[0].spread for eta in (0.0, 0.1, 1.0, 10.0)]
    assert spreads == sorted(spreads, reverse=True)
    assert spreads[-1] < spreads[0] / 10


def test_corrupted_examples_lose_their_weight_and_hurt_correntropy_less():
    values, labels = blobs(classes=5, count=200, spread=0.7)
    clean, test = values[::2], (values[1::2], labels[1::2])
    corrupted = np.arange(len(clean)) % 3 == 0
    spoiled = np.where(corrupted[:, None], np.roll(clean, 100, axis=0), clean)  # of another class
    # With an atom to spare, a class would learn its wrongly labelled examples as a second cluster.
    plain, robust = DPL(atoms=1), MCCDPL(atoms=1, sigma=0.5)
    losses = [
        each.fit(clean, labels[::2]).score(*test) - each.fit(spoiled, labels[::2]).score(*test)
        for each in (plain, robust)
    ]
    weights = np.concatenate([pair.weights for pair in robust.pairs_])
    assert weights[corrupted].mean() < weights[~corrupted].mean() / 3
    assert losses[0] > 0.1
    assert losses[1] < losses[0] / 2
