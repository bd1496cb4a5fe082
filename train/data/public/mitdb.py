"""WFDB records of any origin. Those of MIT-BIH Arrhythmia are split as de Chazal et al. (2004) split them."""

from dataclasses import replace

from hartool.errors import InputError
from hartool.progress import track
from hartool.recording import Dataset
from hartool.train.data.combining import combine
from hartool.train.data.ecg.wfdb_records import MissingLeadError, NoSignalError, read_record, segment_names
from hartool.train.data.files import File
from hartool.train.data.names import find
from hartool.train.data.public.layout import Layout, Request

DS1 = (
    *("101", "106", "108", "109", "112", "114", "115", "116", "118", "119", "122"),
    *("124", "201", "203", "205", "207", "208", "209", "215", "220", "223", "230"),
)
DS2 = (
    *("100", "103", "105", "111", "113", "117", "121", "123", "200", "202", "210"),
    *("212", "213", "214", "219", "221", "222", "228", "231", "232", "233", "234"),
)
PACED = ("102", "104", "107", "217")
_HEADER = r"[^/]+\.hea"


def read(request: Request) -> Dataset:
    headers = [file for _, file in request.matching(_HEADER)]
    parts = {header.path.with_name(f"{name}.hea") for header in headers for name in segment_names(header)}
    headers = [header for header in headers if header.path not in parts] or headers
    official = {header.stem for header in headers if _is_mit_bih(header)}
    names, subjects = list(dict.fromkeys(header.stem for header in headers)), request.options.subjects
    if subjects and None not in (found := [find(subject, names) for subject in subjects]):
        headers = [header for header in headers if names.index(header.stem) in found]
    elif official - set(PACED):
        headers = [header for header in headers if header.named or not _left_out(header, request)]
    records, lacking = [], list[InputError]()
    for header in track(headers, "Reading WFDB records"):
        try:
            records.append(read_record(header, request))
        except MissingLeadError as error:
            lacking.append(error)
            request.tally.warn("left out, for lack of the lead in --channels.", header.source)
        except NoSignalError as error:
            lacking.append(error)
            request.tally.warn("left out, for lack of a signal.", header.source)
    if not records:
        raise lacking[0]
    held = {recording.subject for record in records for recording in record.recordings} & official
    test_subjects = tuple(name for name in DS2 if name in held) if held & set(DS1) else ()
    return replace(combine(records, request.tally), test_subjects=test_subjects)


def _is_mit_bih(header: File) -> bool:
    return header.stem in DS1 + DS2 + PACED and header.head().split()[1:3] == [b"2", b"360"]


def _left_out(header: File, request: Request) -> bool:
    """PhysioNet's archive also has `x_mitdb`, with excerpts of the same records."""
    paced = header.stem in PACED and _is_mit_bih(header)
    request.tally.note("left out as paced, as AAMI EC57 allows.", header.source, paced)
    return paced or header.path.parent.name == "x_mitdb"


LAYOUT = Layout(
    name="mitdb",
    summary="MIT-BIH Arrhythmia: 48 half-hour ECG records, 5 classes of heartbeat, 360 Hz",
    credit="Moody and Mark 2001, The impact of the MIT-BIH Arrhythmia Database; PhysioNet",
    terms="Open Data Commons Attribution License 1.0. Cite the authors and PhysioNet.",
    url="https://physionet.org/static/published-projects/mitdb/mit-bih-arrhythmia-database-1.0.0.zip",
    marker=_HEADER,
    alone=_HEADER,
    read=read,
)
