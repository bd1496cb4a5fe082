import numpy as np
import pytest

import hartool
from contract.adapter import answers, command_line
from contract.inputs import STORED, released, stored


@pytest.mark.parametrize("name", sorted({path.stem for path in STORED.iterdir()} | set(released("hashes"))))
def test_a_stored_model_gives_its_answers(name):
    path, then = stored(name)
    fixed, floats = answers(hartool.load_model(path), then["samples"])
    assert len(fixed)
    # Sparse coding runs in float even in the integer graph.
    np.testing.assert_allclose(fixed, then["fixed"], rtol=0, atol=2 if name == "version1_lc_ksvd" else 0)
    np.testing.assert_allclose(floats, then["floats"], rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("name", released("hashes"))
def test_a_stored_model_keeps_its_hash_also_when_saved_again(name, tmp_path):
    path, again = stored(name)[0], tmp_path / "again.hartool"
    hartool.save_model(hartool.load_model(path), again)
    for each in (path, again):
        assert command_line("inspect", each, "--json").json["hash"] == released("hashes")[name]
