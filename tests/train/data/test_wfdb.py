import logging
import shutil

import numpy as np
import pytest
import wfdb

from hartool.errors import InputError
from hartool.recording import Channel
from hartool.train.data.conform import read_for, signature_of
from hartool.train.data.options import DataOptions
from hartool.train.data.public.mitdb import DS1, DS2
from hartool.train.data.read import read_data
from hartool.train.data.selection import class_counts, subjects_of
from support.ecg import simulate, write_record
from support.needs import reference_data

SIGNAL, BEATS, CLASSES = simulate(1, 20)


@pytest.fixture
def folder(tmp_path):
    write_record(tmp_path / "ecg", "one", SIGNAL, BEATS, CLASSES)
    return tmp_path / "ecg"


def write_leads(folder, name, leads, unit="mV", gain=1):
    signals = np.column_stack([SIGNAL * gain * (at + 1) for at in range(len(leads))])
    wfdb.wrsamp(name, 250, [unit] * len(leads), leads, signals, fmt=["16"] * len(leads), write_dir=folder)


def edit_header(folder, old, new):
    header = folder / "one.hea"
    assert old in header.read_text()
    header.write_text(header.read_text().replace(old, new, 1))


@pytest.mark.parametrize("name", ["", "one", "one.hea", "one.dat", "one.atr", "zip"])
def test_a_record_is_read_by_any_of_its_names(folder, name):
    data = read_data(shutil.make_archive(folder, "zip", folder) if name == "zip" else folder / name)
    (recording,) = data.recordings
    assert (data.rate_hz, data.channels, recording.subject) == (250, (Channel("ECG", "mV"),), "one")
    np.testing.assert_allclose(recording.samples[:, 0], SIGNAL, atol=0.001)
    assert np.flatnonzero(recording.labels >= 0).tolist() == BEATS.tolist()
    assert [data.classes[label] for label in recording.labels[BEATS]] == CLASSES


def test_symbols_become_aami_classes_and_other_marks_are_not_beats(folder):
    symbols = list("NLRejAaJSVEF/fQ+~|")
    write_record(folder, "one", SIGNAL, 100 * np.arange(1, len(symbols) + 1), symbols)
    assert class_counts(read_data(folder)) == {"N": 5, "S": 4, "V": 2, "F": 1, "Q": 3}


def test_the_lead_is_chosen_by_name(tmp_path):
    write_leads(tmp_path, "a", ["MLII", "V5"])
    write_leads(tmp_path, "b", ["V5", "MLII"])
    for channels, gains in [((), [1, 2]), (("v5",), [2, 1])]:
        data = read_data(tmp_path, DataOptions(channels=channels))
        assert [r.samples.max() / SIGNAL.max() for r in data.recordings] == pytest.approx(gains, abs=0.01)
    with pytest.raises(InputError, match="Choose from: MLII, V5"):
        read_data(tmp_path, DataOptions(channels=("V1",)))


def test_another_lead_in_microvolts_is_converted_for_a_model(folder, tmp_path, caplog):
    write_leads(tmp_path, "other", ["I"], "uV", 1000)
    with caplog.at_level(logging.INFO, "hartool"):
        data = read_for(signature_of(read_data(folder)), tmp_path / "other")
    np.testing.assert_allclose(data.recordings[0].samples[:, 0], SIGNAL, atol=0.001)
    assert "took I as ECG" in caplog.text
    assert "converted µV to mV" in caplog.text


def test_one_invalid_sample_is_filled_and_a_long_run_splits_the_record(folder):
    signal = SIGNAL.copy()
    signal[1000] = signal[2000:3000] = np.nan
    write_record(folder, "one", signal, BEATS, CLASSES)
    pieces = read_data(folder).recordings
    assert [(piece.start_s, len(piece.samples)) for piece in pieces] == [(0, 2000), (12, 2000)]
    assert np.isfinite(pieces[0].samples).all()


def test_the_segments_of_a_record_are_one_recording(folder):
    write_record(folder, "two", SIGNAL, BEATS, CLASSES)
    (folder / "both.hea").write_text("both/2 1 250 10000\none 5000\ntwo 5000\n")
    assert [(r.subject, len(r.samples)) for r in read_data(folder).recordings] == [("both", 10000)]


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda f: (f / "one.dat").write_bytes(bytes(600)), "shorter than its header says: it holds 300"),
        (lambda f: (f / "one.dat").unlink(), "needs one.dat"),
        (lambda f: (f / "one.hea").write_text(""), "one.hea is empty"),
        (lambda f: (f / "one.hea").write_text("?"), "Cannot read .*one.hea as WFDB"),
        (lambda f: (f / "one.hea").write_text("one 0 250 10\n"), "describes no samples"),
        (lambda f: (f / "one.atr").write_bytes((f / "one.atr").read_bytes()[:15]), "cut short"),
        (lambda f: edit_header(f, "5000", "9" * 12), "the limit is"),
        (lambda f: edit_header(f, "one.dat", "../one.dat"), "one.hea"),
        (lambda f: edit_header(f, " 250 ", " 0 "), "rate"),
    ],
)
def test_a_damaged_record_gets_a_clear_error(folder, damage, cause):
    damage(folder)
    with pytest.raises(InputError, match=cause):
        read_data(folder)


@pytest.mark.slow
def test_mit_bih_has_its_published_split_and_counts():
    data = read_data(reference_data("mitdb"))
    assert (data.test_subjects, subjects_of(data)) == (DS2, sorted(DS1 + DS2))
    assert data.channels == (Channel("MLII", "mV"),)
    for names, counts in [(DS1, [45866, 944, 3788, 415, 8]), (DS2, [44259, 1837, 3221, 388, 7])]:
        labels = np.concatenate([r.labels[r.labels >= 0] for r in data.recordings if r.subject in names])
        assert np.bincount(labels).tolist() == counts
