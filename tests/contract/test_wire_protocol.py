import pytest

from contract.adapter import command_line, flashed_board
from contract.inputs import RELEASED, released, stored, write_stored_input


def board(name):
    return flashed_board((RELEASED / f"{name}.bin").read_bytes(), **released("firmware")[name])


@pytest.mark.parametrize("burst", [0, 16])
@pytest.mark.parametrize("name", released("firmware"))
def test_a_board_flashed_by_the_release_still_benches(name, burst, tmp_path):
    (model, then), data = stored(name), write_stored_input(name, tmp_path / "data.csv")
    with board(name) as url:
        found = command_line("bench", model, data, "--port", url, "--burst", burst, "--json").json
    assert found["n"] == found["bit_exact"] == len(then["fixed"])
    assert found["instructions"]["mean"] > 0
    assert found["failure"] is None


def test_it_is_told_from_a_board_with_another_model(tmp_path):
    data = write_stored_input("version1_dpl", tmp_path / "data.csv")
    with board("version1_heartbeats") as url:
        outcome = command_line("bench", stored("version1_dpl")[0], data, "--port", url)
    assert outcome.code == 1
    assert released("hashes")["version1_heartbeats"] in outcome.err
