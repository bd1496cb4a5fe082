"""The table reader's quirks: each spelling gives the clean table's values, or names its fault."""

import bz2
import gzip
import lzma
import re
import zipfile

import numpy as np
import pytest

from hartool import limits, read_data
from hartool.errors import InputError
from hartool.train.data import files
from support.tables import labels_of, lengths_of, lines, names_of, read_text, samples_of, wave, write

TIMES = np.round(np.arange(60) / 50, 2)
VALUES = wave(TIMES)
HEADER = "time,x (g),y (g),z (g),label"
ROWS = lines(TIMES, VALUES, ["walk"] * 60)
PLAIN = lines(VALUES)


def each(change):
    return [change(line) for line in [HEADER, *ROWS]]


SAME = {
    "tabs": each(lambda line: line.replace(",", "\t")),
    "bars": each(lambda line: line.replace(",", " | ")),
    "aligned": each(lambda line: "  " + line.replace(",", "    ")),
    "decimal commas": each(lambda line: line.replace(",", ";").replace(".", ",")),
    "quoted decimal commas": each(lambda line: '"' + line.replace(",", '","').replace(".", ",") + '"'),
    "a point in the time only": each(lambda line: re.sub(r"(;-?\d)\.", r"\1,", line.replace(",", ";"))),
    "upper case": [HEADER.upper(), *ROWS],
    "spaces": each(lambda line: f" {line.replace(',', ' , ')} "),
    "trailing separator": each(lambda line: f"{line},"),
    "trailing separator in rows": [HEADER, *(f"{row}," for row in ROWS)],
    "trailing semicolon": [HEADER, *(f"{row};" for row in ROWS)],
    "title": ["Morning walk, 3 May", "", HEADER, *ROWS],
    "padded title": ["Morning walk,,,,", ",,,,", HEADER, *ROWS, ",,,,", ",,,,"],
    "numbers in the preamble": ["1,2,3,4,5", HEADER, *ROWS],
    "status under the header": [HEADER, "Calibrating, please wait", *ROWS],
    "sep line": ["sep=;", *each(lambda line: line.replace(",", ";"))],
    "comment header": [f"# {HEADER}", *ROWS],
    "row of units": ["time,x,y,z,label", "s,[g],[g],[g],", *ROWS],
    "units in cells": ["time,x,y,z,label", *(re.sub(r"(?<=,)(-?[\d.]+)", r"\1 g", row) for row in ROWS)],
    "brackets for minus": each(lambda line: re.sub(r"-([\d.]+)", r"(\1)", line)),
    "minus behind": each(lambda line: re.sub(r"-([\d.]+)", r"\1-", line)),
    "empty rows": [HEADER, "", *ROWS[:20], "", "  ", *ROWS[20:40], ",,,,", *ROWS[40:], ""],
    "double spaced": each(lambda line: f"{line}\n"),
    "row of dashes": [HEADER, "-,-,-,-,", *ROWS],
    "each line in quotes": each(lambda line: f'"{line}"'),
    "last label cut short": [HEADER, *ROWS[:-1], ROWS[-1][:-1]],
    "type after the name": [HEADER.replace("label", "label(N)"), *ROWS],
    "counter of any name": [f"{HEADER},tick", *(f"{row},{at}" for at, row in enumerate(ROWS))],
    "total": [HEADER, *ROWS, "Total,1.5,2.5,3.5,"],
    "comments": [HEADER, *ROWS[:9], "# paused", f"#{ROWS[0]}", *ROWS[9:]],
    "repeated header": [HEADER, *ROWS[:30], HEADER, *ROWS[30:]],
    "index column": [f",{HEADER}", *(f"{at},{row}" for at, row in enumerate(ROWS))],
    "axes reversed": each(lambda line: ",".join(line.split(",")[::-1])),
    "second label column": [f"{HEADER},activity_id", *(f"{row},7" for row in ROWS)],
    "remarks": [f"{HEADER},remarks", f'{ROWS[0]},"two\nlines, ""quoted"""', f'{ROWS[1]},5" tall', *ROWS[2:]],
    "label in capitals once": [HEADER, ROWS[0].upper(), *ROWS[1:]],
    "nul padding": [HEADER, *ROWS, "\0" * 9000],
    "newest first": [HEADER, *ROWS[::-1]],
}


def assert_clean(dataset):
    assert (dataset.rate_hz, lengths_of(dataset), labels_of(dataset)) == (50, [60], ["walk"] * 60)
    assert [(c.name.lower(), c.unit) for c in dataset.channels] == [("x", "g"), ("y", "g"), ("z", "g")]
    np.testing.assert_allclose(samples_of(dataset), VALUES, atol=1e-12)


@pytest.mark.parametrize("name", SAME)
def test_a_table_as_people_save_it_reads_like_the_clean_one(tmp_path, name):
    assert_clean(read_text(tmp_path, SAME[name]))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_encodings_and_line_ends_across_blocks(tmp_path, monkeypatch, encoding, end):
    monkeypatch.setattr(files, "BLOCK_BYTES", 1001)
    text = end.join([HEADER, *ROWS]).replace("walk", "gehen_ü")
    (tmp_path / "log.csv").write_bytes(text.encode(encoding))
    assert_clean(read_data(tmp_path / "log.csv", merge={"walk": ["gehen_ü"]}))


def test_another_script_needs_its_encoding(tmp_path):
    path = write(tmp_path / "log.csv", each(lambda line: line.replace("walk", "走路")), encoding="gbk")
    with pytest.raises(InputError, match=r"line 2: .*--encoding"):
        read_data(path)
    assert read_data(path, encoding="gbk").classes == ("走路",)


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_compression_is_recognised_by_content(tmp_path, compress):
    (tmp_path / "log.csv").write_bytes(compress("\n".join([HEADER, *ROWS]).encode()))
    assert_clean(read_data(tmp_path / "log.csv"))


@pytest.mark.parametrize(
    "rows",
    [
        ["0,1,2", *PLAIN],
        [f"({row})" for row in PLAIN],
        ["Ready", "X\tY\tZ", *PLAIN],
        ["1,0.3", *PLAIN],
        [f"x:{x} y:{y} z:{z}" for x, y, z in VALUES],
        ["Started", *(f"aX = {x}, aY = {y}, aZ = {z}" for x, y, z in VALUES)],
        ["sample,x,y,z", *lines(range(60), VALUES)],
        ["time,x,y,z", *lines(range(60), VALUES)],
        lines(range(60), VALUES),
    ],
)
def test_rows_without_timestamps(tmp_path, rows):
    np.testing.assert_allclose(samples_of(read_text(tmp_path, rows, rate=50)), VALUES)


def test_the_clock_of_a_serial_monitor(tmp_path):
    stamps = [f"09:30:{time:06.3f} -> " for time in TIMES]
    dataset = read_text(tmp_path, "09:29:59.000 -> aX,aY,aZ", lines(stamps, PLAIN, separator=""))
    assert (dataset.rate_hz, names_of(dataset)) == (50, ["aX", "aY", "aZ"])
    np.testing.assert_allclose(samples_of(dataset), VALUES)


@pytest.mark.parametrize(
    "above",
    [
        ["# Sampling rate: 32 Hz", "# Low-pass at 5 Hz"],
        ["fs=32"],
        ["1710408600.0," * 2 + "1710408600.0", "32,32,32"],
    ],
)
def test_a_rate_stated_above_the_rows(tmp_path, above):
    dataset = read_text(tmp_path, above, PLAIN)
    assert (dataset.rate_hz, lengths_of(dataset)) == (32, [60])


def test_groups_above_repeated_names(tmp_path):
    dataset = read_text(tmp_path, ",Acc,,,Gyro,,", "time,x,y,z,x,y,z", lines(TIMES, VALUES, VALUES))
    assert names_of(dataset) == ["Acc x", "Acc y", "Acc z", "Gyro x", "Gyro y", "Gyro z"]


@pytest.mark.parametrize(
    ("header", "zero", "late"),
    [("x;y", "0;0", "0,98;0"), ("x,y", "0,0", '"0,98",0'), ("x", "0", "0,98"), ("", "0", "0,98")],
)
@pytest.mark.parametrize("block", [4096, 1 << 22])
def test_a_decimal_comma_that_shows_late(tmp_path, monkeypatch, header, zero, late, block):
    monkeypatch.setattr(files, "BLOCK_BYTES", block)
    dataset = read_text(tmp_path, header, [zero] * 10_000, [late] * 3, rate=50)
    assert samples_of(dataset)[:, 0].tolist() == [0] * 10_000 + [0.98] * 3


def test_whole_numbers_with_a_space_after_each_comma(tmp_path):
    dataset = read_text(
        tmp_path, "ms, ax, ay", lines(np.arange(60) * 20, [204] * 60, [-7] * 60, separator=", ")
    )
    assert (names_of(dataset), samples_of(dataset)[0].tolist()) == (["ax", "ay"], [204, -7])


def test_marks_between_thousands(tmp_path):
    counts = np.arange(30) * 70 % 300 + 900
    grouped = [f"{count:,};{count:,}".replace(",", ".") for count in counts]
    with pytest.raises(InputError, match=r"line \d+: .*'1\.\d+'.*--decimal"):
        read_text(tmp_path, "a;b", grouped, rate=50)
    assert samples_of(read_text(tmp_path, "a;b", grouped, rate=50, decimal=","))[:, 0].tolist() == list(
        counts
    )
    with_fractions = [f'"{count:,}.5",1' for count in counts]
    assert samples_of(read_text(tmp_path, "a,b", with_fractions, rate=50))[:, 0].tolist() == list(
        counts + 0.5
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([], "has no rows"),
        ([HEADER], "no rows of numbers"),
        ([HEADER, *ROWS[:5], "0.1,about 3,1,1,walk", *ROWS[6:]], "line 7: 'about 3' in x is not a number"),
        ([HEADER, *ROWS[:5], "0.1,1,walk", *ROWS[6:]], "line 7: 3 values in place of 5"),
        (each(lambda line: line.replace(".", ",")), "line 1: the header has 5 names, but the rows have 9"),
        ([HEADER, *ROWS[:30], "time,z (g),y (g),x (g),label", *ROWS[30:]], "line 32: a second header"),
        ([HEADER, *(row.replace(",", "x,", 1) for row in ROWS)], "line 2: '0.0x' in time is not a time"),
        ([HEADER, *ROWS[:5], "0.1,3 mg,1,1,walk", *ROWS[6:]], "line 7: column 2 is in both g and mg"),
        (["time,x", *lines(TIMES, ['"2,635"'] * 60)], ": the mark in '2,635' may be"),
        (
            ["epoch (ms),elapsed (s),x", *lines(1.7e9 + TIMES, TIMES, VALUES[:, 0])],
            "where elapsed counts 1.18 s",
        ),
        (["time,x,y", *lines(TIMES, ["0x1F"] * 60, ["0xA0"] * 60)], "line 2: '0x1F' in x is not a number"),
        (lines(TIMES, [f"<{row}>" for row in PLAIN]), "line 1: '<0.1' in column 2 is not a number"),
        (
            ["time,x,y,z", *lines(TIMES, VALUES)[:50], *lines(TIMES, VALUES, separator=" ")[50:]],
            "line 52: 1 value in",
        ),
        (
            ["t_acc,ax,t_gyro,gx", *lines(TIMES, VALUES[:, 0], 2 * TIMES, VALUES[:, 1])],
            "where t_gyro counts 2.36 s",
        ),
        (['{"values": [[1, 2, 3]}'], "line 1: it is not JSON"),
        (["\x01\x02\x03" * 99], "not a text file"),
        ([HEADER, *ROWS[:2], "1" * (limits.MAX_LINE_CHARACTERS + 1)], "line 4: it is longer than the limit"),
        (
            ["time," + ",".join(f"c{n}" for n in range(65)), *lines(TIMES, wave(TIMES, 65))],
            "65 channels; the limit is 64",
        ),
        ([",".join(["1.5"] * 5000)] * 3, "5,000 columns"),
        ([HEADER, *lines(np.arange(200) / 50, wave(np.arange(200)), range(200))], "200 classes"),
    ],
)
def test_a_fault_is_named(tmp_path, rows, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_text(tmp_path, rows)


def test_rare_damage_is_counted_and_filled(tmp_path, caplog):
    times = np.arange(2000) / 50
    rows = lines(times, wave(times))
    rows[100], rows[200] = "2.0,0.3", rows[200].replace(",", ",@", 1)
    dataset = read_text(tmp_path, "time,x,y,z", rows)
    np.testing.assert_allclose(samples_of(dataset), wave(times), atol=0.01)
    assert "line 102: left out 1 row with too few or too many values" in caplog.text
    assert "line 202: took 1 cell with no number as missing" in caplog.text


def test_a_fault_in_an_unused_channel_does_not_count(tmp_path):
    dataset = read_text(tmp_path, HEADER, ROWS[:5], "0.1,oops,1,1,walk", ROWS[6:], channels=["z", "y"])
    assert (names_of(dataset), lengths_of(dataset)) == (["z", "y"], [60])


def test_options_overrule_what_would_be_found(tmp_path):
    rows = ["9:9:9:9:9:9", "junk", *lines(np.arange(60) * 1000, VALUES, [9] * 60, [3] * 60, separator=":")]
    options = {"separator": ":", "header_line": 2, "columns": ["when", "z", "y", "x", "-", "kind"]}
    dataset = read_text(
        tmp_path, rows, **options, time_column="when", time_format="us", label_column="6", units="g"
    )
    assert (dataset.rate_hz, dataset.classes, dataset.channels[0].unit) == (1000, ("3",), "g")
    np.testing.assert_allclose(samples_of(dataset), VALUES[:, ::-1])


def test_arff_with_missing_values(tmp_path, caplog):
    head = [
        "% made up",
        "@RELATION r",
        "@ATTRIBUTE 'step rate' NUMERIC",
        "@attribute b real",
        "@attribute kind {a,'b, c'}",
    ]
    dataset = read_data(write(tmp_path / "t.arff", head, "@DATA", "1,?,a", "% more", "2,3,'b, c'", "4,5,?"))
    assert (dataset.rate_hz, names_of(dataset), labels_of(dataset)) == (
        None,
        ["step rate", "b"],
        ["a", "b, c", None],
    )
    np.testing.assert_array_equal(samples_of(dataset), [[1, np.nan], [2, 3], [4, 5]])
    assert "1 missing value" in caplog.text


def test_a_table_of_features_is_told_from_samples(tmp_path):
    rows = lines(range(60), VALUES, ["a"] * 30 + ["b"] * 30)
    assert read_text(tmp_path, "id,x_mean,x_std,y_mean,label", rows).rate_hz is None
    assert read_text(tmp_path, "f1,f2,f3,y", lines(VALUES, [0, 1] * 30)).classes == ("0", "1")
    with pytest.raises(InputError, match="--segment rows"):
        read_text(tmp_path, "id,p,q,r,label", rows)
    assert names_of(read_text(tmp_path, "id,p,q,r,label", rows, rows=True)) == ["p", "q", "r"]


def test_an_archive_that_unpacks_too_far_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", b"0" * (65 << 20))
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read_data(tmp_path / "a.zip")
