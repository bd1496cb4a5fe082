from pathlib import Path

import pytest

from hartool.errors import InputError
from hartool.system.atomic import write_files


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.mark.parametrize(
    ("failure", "raised"), [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "Full"), InputError)]
)
@pytest.mark.parametrize("after", [0, 1, 2])
def test_a_failure_at_any_point_leaves_the_earlier_files(tmp_path, monkeypatch, failure, raised, after):
    write_files({tmp_path / "a": b"old a", tmp_path / "c": b"old c"})
    replace, calls = Path.replace, iter(range(100))

    def failing(path, target):
        if next(calls) == after:
            raise failure
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", failing)
    with pytest.raises(raised):
        write_files({tmp_path / name: b"new" for name in "abc"})
    assert contents(tmp_path) == {"a": b"old a", "c": b"old c"}


def test_a_folder_in_the_way_is_named_and_nothing_is_written(tmp_path):
    (tmp_path / "b").mkdir()
    with pytest.raises(InputError, match=r"b: It is a folder"):
        write_files({tmp_path / "a": b"1", tmp_path / "b": b"2"})
    assert contents(tmp_path) == {}
