"""The whole pipeline on the bundled smartwatch recordings, or the ready ECG monitor on a simulated signal."""

from dataclasses import dataclass, replace
from importlib.resources import files
from pathlib import Path

from hartool.errors import InputError
from hartool.host.api.bench import bench
from hartool.host.api.export import export
from hartool.host.api.holter import run_holter
from hartool.host.api.keywords import HolterKeywords
from hartool.host.api.read import read_data
from hartool.host.api.train import train_model
from hartool.host.bench.streaming import Benchmark
from hartool.host.demo.heart import simulated_table
from hartool.host.report import report_bench
from hartool.host.report.holter import report_holter
from hartool.messages import muted
from hartool.model import Model
from hartool.modelfile import ECG_MONITOR, check_replaceable, load_model, save_model
from hartool.system.atomic import check_writable, write_files
from hartool.train.data.selection import keep_subjects, subjects_of
from hartool.train.holter import Holter


@dataclass(frozen=True)
class Demo:
    model: Model
    benchmark: Benchmark
    recordings: Path
    model_file: Path
    export_folder: Path
    report: Path
    holter: Holter | None = None


def run_demo(folder: Path, ecg: bool = False) -> Demo:
    """Write recordings, a model, its C and a report into `folder`, and bench the model."""
    model_file, export_folder = folder / "model.hartool", folder / "c"
    check_replaceable(model_file)
    check_writable(export_folder, folder=True)
    check_writable(report := folder / "report.html")
    recordings = folder / ("simulated-ecg.csv" if ecg else "watch.zip")
    content = simulated_table() if ecg else (files("hartool.host.demo") / "watch" / "watch.zip").read_bytes()
    if recordings.is_file() and recordings.read_bytes() != content:
        raise InputError(
            f"{recordings} exists, and is not the demo's data.", "Choose another folder with -o."
        )
    write_files({recordings: content})
    return (_monitor if ecg else _exercises)(recordings, model_file, export_folder, report)


def _monitor(recordings: Path, model_file: Path, export_folder: Path, report: Path) -> Demo:
    model = load_model(ECG_MONITOR)
    export(model, export_folder)
    save_model(model, model_file)
    with muted():
        dataset = read_data(recordings)
        holter, tracings = run_holter(model, dataset, HolterKeywords())
        report_holter(report, model, holter, tracings)
        found = bench(model, dataset)
    return Demo(model, found, recordings, model_file, export_folder, report, holter)


def _exercises(recordings: Path, model_file: Path, export_folder: Path, report: Path) -> Demo:
    """The bench is on the subjects that training did not see."""
    dataset = read_data(recordings)
    model = train_model(dataset)
    export(model, export_folder)
    save_model(model, model_file)
    unseen = tuple(subject for subject in subjects_of(dataset) if subject not in model.training["subjects"])
    found = bench(model, keep_subjects(dataset, unseen), profile=True)
    with muted():  # the command lists the report among its files
        report_bench(report, model, found)
    return Demo(model, replace(found, profile=()), recordings, model_file, export_folder, report)
