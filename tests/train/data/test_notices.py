"""What is said of many files, and of rows of labels that cannot be read."""

import numpy as np
import pytest

from hartool import read_data
from hartool.errors import InputError
from support.tables import labels_of, lines, timed, wave, write


def test_files_that_differ_in_rate_and_columns_share_their_notes(tmp_path, caplog):
    for number in range(20):
        times = np.cumsum(np.random.default_rng(number).uniform(0.3, 1.7, 400)) / (41 + number / 3)
        rows = lines(np.round(times, 5), wave(times), ["ok"] * 400, ["a"] * 400)
        write(tmp_path / f"{number}.csv", f"time (s),x,y,z,remark{number},label", rows)
    read_data(tmp_path)
    assert caplog.text.count("the timestamps are uneven") == 1
    assert caplog.text.count("did not use remark") == 1


@pytest.mark.parametrize(
    ("rows", "line"),
    [
        (["start,end,label", "about 0.5,4,sit", "4,8,walk", "8,12,sit"], 2),
        (["start,end,label", "0.5,4,sit", "about 4,8,walk", "8,12,sit"], 3),
        (["start,end,label", "0.5,sit", "4,8,walk", "8,12,sit"], 2),
        (["start,end,label", "0.5,4,sit", "4,8,walk", "8"], 4),
        (["about 0.5\t4\tsit", "4\t8\twalk", "8\t12\tsit"], 1),
        (["sample,label", "about 5,N", "50,N", "100,V"], 2),
    ],
)
def test_no_row_of_labels_is_lost(tmp_path, rows, line):
    timed(tmp_path / "a.csv", np.arange(600) / 50)
    write(tmp_path / "a.labels.csv", rows)
    with pytest.raises(InputError, match=rf"a\.labels\.csv, line {line}: "):
        read_data(tmp_path)


def test_labels_may_have_a_title_comments_and_a_footer(tmp_path):
    timed(tmp_path / "a.csv", np.arange(600) / 50)
    rows = ["Anna, day 2", "start,end,label", "# indoors, 2 rooms", "0,4,sit", "4,12,walk", "End of export"]
    write(tmp_path / "a.labels.csv", rows)
    assert labels_of(read_data(tmp_path)) == ["sit"] * 200 + ["walk"] * 400
