import os

from hartool.system.temporary import temporary_folder


def test_the_folder_of_a_run_that_goes_on_is_spared_however_old(tmp_path):
    with temporary_folder(tmp_path) as first:
        os.utime(first, (0, 0))
        with temporary_folder(tmp_path):
            assert first.is_dir()
    assert not list(tmp_path.iterdir())


def test_without_a_lock_only_old_leftovers_of_ours_are_removed(tmp_path):
    old, young, foreign = ".hartool-0123456789ab.tmp", ".hartool-ba9876543210.tmp", "hartool-demo.tmp"
    for name in (old, young, foreign):
        (tmp_path / name).touch()
    for name in (old, foreign):
        os.utime(tmp_path / name, (0, 0))
    with temporary_folder(tmp_path):
        pass
    assert {path.name for path in tmp_path.iterdir()} == {young, foreign}
