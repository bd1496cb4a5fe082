"""The whole pipeline on the bundled smartwatch recordings."""

from dataclasses import dataclass, replace
from importlib.resources import files
from pathlib import Path

from hartool.errors import InputError
from hartool.host.api.bench import bench
from hartool.host.api.export import export
from hartool.host.api.read import read_data
from hartool.host.api.train import train_model
from hartool.host.bench.streaming import Benchmark
from hartool.host.report import report_bench
from hartool.messages import muted
from hartool.model import Model
from hartool.modelfile import check_replaceable, save_model
from hartool.system.atomic import check_writable, write_files
from hartool.train.data.selection import keep_subjects, subjects_of


@dataclass(frozen=True)
class Demo:
    model: Model
    benchmark: Benchmark
    recordings: Path
    model_file: Path
    export_folder: Path
    report: Path


def run_demo(folder: Path) -> Demo:
    """Train, export, bench on the subjects that training did not see, and report."""
    recordings, model_file, export_folder = folder / "watch.zip", folder / "model.hartool", folder / "c"
    check_replaceable(model_file)
    check_writable(export_folder, folder=True)
    check_writable(report := folder / "report.html")
    content = (files("hartool.host.demo") / "watch" / "watch.zip").read_bytes()
    if recordings.is_file() and recordings.read_bytes() != content:
        raise InputError(
            f"{recordings} exists, and is not the demo's data.", "Choose another folder with -o."
        )
    write_files({recordings: content})
    dataset = read_data(recordings)
    model = train_model(dataset)
    export(model, export_folder)
    save_model(model, model_file)
    unseen = tuple(subject for subject in subjects_of(dataset) if subject not in model.training["subjects"])
    found = bench(model, keep_subjects(dataset, unseen), profile=True)
    with muted():  # the command lists the report among its files
        report_bench(report, model, found)
    return Demo(model, replace(found, profile=()), recordings, model_file, export_folder, report)
