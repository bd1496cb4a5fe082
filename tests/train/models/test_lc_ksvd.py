import numpy as np
from sklearn.linear_model import orthogonal_mp

from hartool import save_model
from hartool.ops.pursuit import pursue
from hartool.train.models.lc_ksvd import LCKSVD
from support.cli import hartool
from support.motion import blobs, motion_model


def test_the_pursuit_equals_scikit_learns():
    rng = np.random.default_rng(0)
    atoms, points = rng.standard_normal((30, 12)), rng.standard_normal((20, 12))
    atoms /= np.linalg.norm(atoms, axis=1, keepdims=True)
    expected = orthogonal_mp(atoms.T, points.T, n_nonzero_coefs=4).T
    np.testing.assert_allclose(pursue(points @ atoms.T, atoms @ atoms.T, 4), expected, atol=1e-4)


def test_the_objective_falls_and_the_labels_draw_codes_to_their_own_classs_atoms():
    values, labels = blobs(spread=1.5, count=100)

    def own_share(weight):
        fitted = LCKSVD(atoms=4, sparsity=2, alpha=weight, beta=weight).fit(values, labels)
        assert fitted.objective_[-1] < fitted.objective_[0]
        codes = fitted.pursuit_.apply(fitted.products_.apply(fitted.standardize_.apply(values))) ** 2
        return codes[labels[:, None] == np.arange(12) // 4].sum() / codes.sum()

    assert own_share(4.0) > own_share(0.0) + 0.02


def test_export_says_that_it_stays_on_the_host(tmp_path):
    save_model(motion_model("lc-ksvd"), tmp_path / "m")
    outcome = hartool("export", tmp_path / "m", "-o", tmp_path / "c")
    assert outcome.code == 2
    assert "host only" in outcome.err
    assert not (tmp_path / "c").exists()
