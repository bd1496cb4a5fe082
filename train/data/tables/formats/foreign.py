"""Formats that hartool does not read, and how to get a recording out of each."""

import re

from hartool.train.data.files import File
from hartool.train.data.tables.table import NoTableError

_IN_PYTHON = "Load it with {}, and save the samples as CSV, .npy or Parquet."
# Each has its suffixes, a pattern for how its content starts, and a remedy.
_FORMATS = {
    "a MATLAB file": (
        ".mat",
        rb"MATLAB \d",
        "Use writetable in MATLAB, or scipy.io.loadmat and numpy.savez.",
    ),
    "HDF5": (".h5 .hdf5 .hdf .nwb", rb"\x89HDF", _IN_PYTHON.format("h5py or pandas.read_hdf")),
    "a Garmin FIT file": (
        ".fit",
        rb"(?s)[\x0c\x0e].{7}\.FIT",
        "Convert it to CSV with the FIT SDK's FitCSVTool.",
    ),
    "an ActiGraph file of epoch counts": (".agd", None, "Give the raw .gt3x file that it was made from."),
    "an SQLite database": (
        ".sqlite .sqlite3 .db",
        rb"SQLite format 3",
        "Export its table with sqlite3 -header -csv.",
    ),
    "a Python pickle": (
        ".pkl .pickle .pt .joblib",
        rb"\x80[\x02-\x05]",
        _IN_PYTHON.format("Python if you trust it"),
    ),
    "an activPAL file": (
        ".datx .pal",
        None,
        "Export the uncompressed accelerations as CSV from PALanalysis.",
    ),
    "an Open Movement .omx file": (".omx", None, "Convert it to CSV with omconvert."),
    "an Xsens log": (".mtb", None, "Export it as text from MT Manager."),
    "a BIOPAC file": (".acq", None, "Save it as EDF or text in AcqKnowledge, or use acq2txt of bioread."),
    "Avro, as Empatica writes": (".avro", rb"Obj\x01", _IN_PYTHON.format("fastavro")),
    "Arrow or Feather": (".feather .arrow", rb"ARROW1|FEA1", _IN_PYTHON.format("pandas.read_feather")),
    "R data": (".rds .rdata .rda", rb"RD[AXB]\d\n", "Save it with write.csv in R."),
    "a Lab Streaming Layer file": (".xdf", rb"XDF:", _IN_PYTHON.format("pyxdf")),
    "a LabVIEW TDMS file": (".tdms", rb"TDSm", _IN_PYTHON.format("npTDMS")),
    "C3D": (".c3d", None, _IN_PYTHON.format("ezc3d")),
    "DICOM": (".dcm", rb"(?s).{128}DICM", _IN_PYTHON.format("pydicom's waveform_array")),
    "an ISHNE Holter file": (".ishne", rb"ISHNE1\.0", "Convert it to EDF, as with EDFbrowser."),
    "SCP-ECG or GDF": (".scp .gdf", rb"GDF \d\.\d\d", "Convert it to EDF with BioSig's save2gdf."),
    "a ROS or MCAP log": (".bag .mcap", rb"#ROSBAG|\x89MCAP", "Export the IMU's topic as CSV."),
    "WAV": (".wav", rb"(?s)RIFF.{4}WAVE", _IN_PYTHON.format("scipy.io.wavfile")),
    "a 7z, RAR or Zstandard archive": (
        ".7z .rar .zst",
        rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd",
        "Unpack it first.",
    ),
    "PDF": (".pdf", rb"%PDF-", "Export the recording itself as CSV."),
    "XML or HTML": (
        ".xml .gpx .tcx .html",
        rb"\s*<[?!]",
        "Export the raw samples as CSV. Apple Health has ECGs in electrocardiograms/.",
    ),
}


def foreign(file: File, head: bytes) -> NoTableError | None:
    """Text that only has such a suffix is still text."""
    binary = bool(re.search(rb"[\x00-\x08\x0e-\x19]", head)) or head.lstrip().startswith(b"<")
    by_name = (
        name for name, (suffixes, _, _) in _FORMATS.items() if binary and file.suffix in suffixes.split()
    )
    by_content = (name for name, (_, start, _) in _FORMATS.items() if start and re.match(start, head))
    if name := next(by_name, None) or next(by_content, None):
        return NoTableError(f"{file.source} is {name}, which hartool does not read.", _FORMATS[name][2])
    return None
