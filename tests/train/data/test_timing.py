"""Timestamps: their spellings, and what is done about their faults."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from hartool import read_data
from hartool.errors import InputError
from hartool.train.data.conform import resample
from support.tables import lengths_of, lines, read_text, samples_of, timed, wave, write

TIMES = np.arange(300) / 50
# Across midnight, from a day that could be a month.
MOMENTS = [datetime(2024, 3, 4, 23, 59, 57, tzinfo=UTC) + timedelta(seconds=time) for time in TIMES]


def assert_even(dataset, rate=50, count=300, tolerance=1e-9):
    assert (dataset.rate_hz, lengths_of(dataset)) == (rate, [count])
    np.testing.assert_allclose(samples_of(dataset), wave(np.arange(count) / rate), atol=tolerance)


@pytest.mark.parametrize(
    "pattern",
    [
        *(
            "%Y-%m-%dT%H:%M:%S.%fZ",
            "%Y-%m-%d %H:%M:%S.%f+05:30",
            "%Y/%m/%d %H:%M:%S,%f",
            "%Y%m%d_%H-%M-%S.%f",
        ),
        *("%d/%m/%Y %H:%M:%S.%f", "%m/%d/%Y %I:%M:%S.%f %p", "%d.%m.%y %H:%M:%S.%f", "%d %b %Y %H:%M:%S.%f"),
        *(
            "%B %d, %Y %H:%M:%S.%f",
            "%H:%M:%S.%f",
            "0 days %H:%M:%S.%f",
            "%M:%S.%f",
            "%Y-%m-%d;%H:%M:%S.%f",
            "%Y-%m-%d %H:%M:%S",
        ),
    ],
)
def test_dates_and_times_as_text(tmp_path, pattern):
    stamps = [moment.strftime(pattern) for moment in MOMENTS]
    assert_even(read_text(tmp_path, lines(stamps, wave(TIMES), separator=";")))


def test_a_pattern_of_ones_own(tmp_path):
    rows = lines([moment.strftime("day %j %Hh%Mm%S.%f") for moment in MOMENTS], wave(TIMES))
    assert_even(read_text(tmp_path, "time,x,y,z", rows, time_format="day %j %Hh%Mm%S.%f"))
    with pytest.raises(InputError, match="--time-format"):
        read_text(tmp_path, "time,x,y,z", rows, time_format="%Q")


@pytest.mark.parametrize("start", [0, 4991, 1_710_408_600])
@pytest.mark.parametrize("ticks", [1, 1000, 10**6, 10**9])
def test_the_unit_of_numbers_is_found(tmp_path, start, ticks):
    stamps = [start * ticks + at * ticks // 50 if ticks > 1 else start + at / 50 for at in range(300)]
    assert_even(read_text(tmp_path, "timestamp,x,y,z", lines(stamps, wave(TIMES))))


def test_ticks_of_any_size_fit_the_rate_that_the_file_states(tmp_path):
    rows = lines(np.arange(300) * 200, wave(TIMES))
    assert_even(read_text(tmp_path, "// Update Rate: 50.0Hz", "SampleTimeFine,x,y,z", rows))


def test_a_spreadsheets_serial_dates(tmp_path):
    assert_even(read_text(tmp_path, "time,x,y,z", lines(45365.25 + TIMES / 86400, wave(TIMES))))


def test_a_unit_that_could_be_either_is_asked_for(tmp_path):
    rows = lines(np.arange(300) * 1000, wave(TIMES))
    with pytest.raises(InputError, match="1 Hz in ms or 1000 Hz in µs"):
        read_text(tmp_path, "time,x,y,z", rows)
    assert read_text(tmp_path, "time,x,y,z", rows, rate=1000).rate_hz == 1000
    assert read_text(tmp_path, "time_ms,x,y,z", rows).rate_hz == 1


@pytest.mark.parametrize("rate", [12.5, 51.2, 104, 119, 476, 800, 1280])
def test_whole_milliseconds_leave_the_samples_as_they_are(tmp_path, rate):
    times = np.arange(2000) / rate
    assert_even(
        read_text(tmp_path, "time (ms),x,y,z", lines((times * 1000 + 1e-6).astype(int), wave(times))),
        rate,
        2000,
    )


def test_jitter_leaves_the_samples_as_they_are(tmp_path):
    jitter = np.random.default_rng(0).uniform(-0.008, 0.008, 300)
    assert_even(read_text(tmp_path, "time,x,y,z", lines(1 + TIMES + jitter, wave(TIMES))))


def test_uneven_samples_are_interpolated(tmp_path, caplog):
    times = np.append(0, np.cumsum(np.random.default_rng(0).uniform(0.01, 0.03, 1500)))
    dataset = read_data(timed(tmp_path / "a.csv", times))
    assert dataset.rate_hz == pytest.approx(50, rel=0.02)
    assert_even(dataset, dataset.rate_hz, round(times[-1] * dataset.rate_hz) + 1, 0.025)
    assert "interpolated" in caplog.text


@pytest.mark.parametrize("within", [0, 0.0002])
def test_samples_that_arrive_in_packets(tmp_path, caplog, within):
    arrivals = 1 + np.arange(300) // 10 * 0.2 + np.arange(300) % 10 * within
    arrivals += np.repeat(np.random.default_rng(0).uniform(0, 0.02, 30), 10)
    assert_even(read_text(tmp_path, "time,x,y,z", lines(arrivals, wave(TIMES))))
    assert "300 timestamps that came in batches" in caplog.text


def test_short_gaps_repeats_zeros_and_missing_values_are_filled_and_counted(tmp_path, caplog):
    rows = lines(100 + TIMES, wave(TIMES))
    rows[200], rows[201], rows[250], rows[270] = "0,0,0,0", "0,0,0,0", "105.0,NaN,,", "9999,5,5,5"
    rows[150], rows[151] = rows[151], rows[150]
    assert_even(read_text(tmp_path, "time,x,y,z", rows[:50], rows[52:100], rows[99:]), tolerance=0.05)
    for notice in (
        "line 52: filled 3 short gaps",
        "line 100: left out 1 row with a repeated timestamp",
        "line 201: left out 2 rows with a timestamp of zero",
        "line 271: left out 1 row with a stray timestamp",
        "line 152: moved 1 row",
        "line 251: filled in 3 missing values",
    ):
        assert notice in caplog.text


def test_rows_written_several_times_count_once(tmp_path):
    assert_even(read_text(tmp_path, "time,x,y,z", np.repeat(lines(TIMES, wave(TIMES)), 4)))


def test_a_repeated_timestamp_is_a_sample_only_if_there_is_room_for_it(tmp_path):
    late = TIMES.copy()
    late[5::10] = late[4::10]
    assert_even(read_text(tmp_path, "time,x,y,z", lines(late, wave(TIMES))))
    order = np.sort(np.append(np.arange(300), np.arange(5, 300, 10)))
    extra = wave(TIMES)[order] + (np.diff(order, prepend=-1) == 0)[:, None]
    assert_even(read_text(tmp_path, "time,x,y,z", lines(TIMES[order], extra)))


def test_seconds_and_milliseconds_in_two_columns(tmp_path):
    clock = [1_710_408_600 + np.arange(300) // 50, np.arange(300) % 50 * 20]
    assert_even(read_text(tmp_path, "unix time,millis,x,y,z", lines(*clock, wave(TIMES))))


def test_a_clock_is_found_among_columns_without_names(tmp_path):
    dataset = read_text(
        tmp_path, lines(["walk"] * 300, wave(TIMES), 49 * 10**12 + np.arange(300) * 20_000_000)
    )
    assert_even(dataset)
    assert dataset.classes == ("walk",)


def test_lost_samples_do_not_lower_the_rate(tmp_path):
    kept = np.random.default_rng(0).random(300) > 0.15
    kept[[0, -1]] = True
    assert_even(read_data(timed(tmp_path / "a.csv", TIMES[kept])), tolerance=0.06)


def test_nor_do_they_under_strong_jitter(tmp_path):
    rng = np.random.default_rng(0)
    times = (np.arange(1000) / 50 + rng.uniform(0, 0.014, 1000))[rng.random(1000) > 0.05]
    assert read_data(timed(tmp_path / "a.csv", times)).rate_hz == 50


def test_a_long_gap_or_a_restart_splits(tmp_path):
    dataset = read_data(timed(tmp_path / "a.csv", np.concatenate([TIMES, TIMES + 3600, TIMES])))
    assert lengths_of(dataset) == [300] * 3
    assert [recording.start_s for recording in dataset.recordings] == [0, 3600, 3606]


def test_a_long_run_of_missing_values_splits_but_a_slow_channel_does_not(tmp_path, caplog):
    values = wave(TIMES, 4)
    values[100:200, 1] = values[np.arange(300) % 50 > 0, 3] = np.nan
    assert lengths_of(read_text(tmp_path, "time,x,y,z,pulse", lines(TIMES, values))) == [100, 100]
    assert "line 102: left out 100 rows in which y is missing" in caplog.text


def test_a_gap_of_years_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"line 302: the timestamps jump by 54\.2 years"):
        read_data(timed(tmp_path / "a.csv", np.append(TIMES, TIMES + 1_710_408_600)))


def test_shuffled_rows_are_sorted(tmp_path):
    times = np.random.default_rng(0).permutation(TIMES)
    assert_even(read_text(tmp_path, "time,x,y,z", lines(1 + times, wave(times))))


def test_a_column_that_is_no_clock_is_refused(tmp_path):
    with pytest.raises(InputError, match="in no order"):
        read_data(timed(tmp_path / "a.csv", np.random.default_rng(0).normal(size=300)))


def test_a_clock_that_keeps_going_back_is_refused(tmp_path):
    with pytest.raises(InputError, match="line 5: the timestamps go back"):
        read_data(timed(tmp_path / "a.csv", 500 - np.arange(300) // 3 + np.arange(300) % 3 / 50))


def test_timestamps_that_a_spreadsheet_rounded_away_need_a_rate(tmp_path, caplog):
    rows = lines(["1.71041E+12"] * 300, wave(TIMES))
    with pytest.raises(InputError, match="every row has the same time"):
        read_text(tmp_path, "time,x,y,z", rows)
    assert_even(read_text(tmp_path, "time,x,y,z", rows, rate=50))
    assert "did not use time" in caplog.text


def tones(path, times):
    """3 Hz to keep, and 45 Hz that would alias to 5 Hz at 50 Hz."""
    return write(
        path,
        "time (s),v",
        lines(
            times, np.sin(6 * np.pi * times) + (np.diff(times, append=0) < 0.015) * np.sin(90 * np.pi * times)
        ),
    )


def test_resampling_does_not_alias(tmp_path):
    slow = samples_of(resample(read_data(tones(tmp_path / "a.csv", np.arange(1200) / 200)), 50))[:, 0]
    np.testing.assert_allclose(slow[20:-20], np.sin(6 * np.pi * TIMES)[20:-20], atol=0.01)


def test_a_faster_stretch_does_not_alias(tmp_path):
    dataset = read_data(tones(tmp_path / "a.csv", np.append(np.arange(900) / 50, 18 + np.arange(400) / 200)))
    assert dataset.rate_hz == 50
    np.testing.assert_allclose(samples_of(dataset)[920:980, 0], np.sin(6 * np.pi * TIMES)[20:80], atol=0.02)


def test_files_at_other_rates_join_the_commonest(tmp_path, caplog):
    for name, rate in (("a", 50), ("b", 50), ("c", 100)):
        timed(tmp_path / f"{name}.csv", np.arange(6 * rate) / rate)
    dataset = read_data(tmp_path)
    assert (dataset.rate_hz, lengths_of(dataset)) == (50, [300] * 3)
    assert "c.csv: resampled to 50 Hz" in caplog.text
