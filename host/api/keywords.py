"""The options of each function, which are also its command's flags. Nothing heavy is imported."""

from dataclasses import KW_ONLY, MISSING, replace
from typing import TYPE_CHECKING, Annotated, Any, Literal

from hartool.codegen.targets import DEFAULT_TARGET, TARGETS
from hartool.options import (
    WHOLE,
    Form,
    Location,
    Names,
    Numbers,
    Options,
    Settings,
    Texts,
    instance_of,
    option,
    same_as,
)
from hartool.train.data.options import DataOptions, SourceOptions
from hartool.train.options import (
    SIGNAL,
    Bits,
    DecisionOptions,
    EnrolmentOptions,
    MonitorOptions,
    NetworkOptions,
    QuantizingOptions,
    ScoringOptions,
    TrainOptions,
)

if TYPE_CHECKING:
    from hartool.host.api.read import Data

_BUDGET, _SEARCH = "The budget", "The search"
_Reading = Annotated[DataOptions | None, instance_of(DataOptions, "a DataOptions")]
_OtherData = Annotated["Data | None", Form("data", lambda data: data, list)]
_Anything = Annotated[Any, Form("anything", lambda given: given)]
_Amount = Annotated[
    int | str | None,
    Form("a number, or text such as '16k'", lambda n: n if isinstance(n, str) else WHOLE.convert(n)),
]


class ReadingKeywords(SourceOptions):
    reading: _Reading = option(None, "", "Data options as one object. Those given by keyword overrule it.")

    @property
    def data_options(self) -> DataOptions:
        return replace(self.reading or DataOptions(), **self.part(SourceOptions).given())


class _Testing(ScoringOptions):
    beats: Literal["detected", "annotated"] = option(
        "detected",
        "detected|annotated",
        "Test on the heartbeats that the model finds, or at the labelled ones as papers do.",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "aligned", self.aligned or self.beats == "annotated")


class TrainingKeywords(_Testing, ReadingKeywords):
    test: _OtherData = option(None, "DATA", "Test on this data, and train on all the other.")


class _Folding(TrainingKeywords):
    folds: int = option(5, "N", "How many folds to cross-validate on.")
    target: str = option(DEFAULT_TARGET, "T", f"The core to count costs on: {', '.join(TARGETS)}.")
    jobs: int | None = option(None, "N", "Use this many cores, and not all.")
    cluster: str | None = option(
        None, "ADDRESS", "Use the workers of this Dask scheduler, and not this machine."
    )


class _Requiring(Options):
    require: Texts = option(
        (),
        "'FIGURE>=N'",
        "Fail unless a figure of --json is within a bound: 'fixed_accuracy>=0.9'. May be repeated.",
    )


class _Serial(Options):
    baud: int | None = option(None, "N", "The serial rate. Default: 115200.")


class _Compiling(Options):
    cc: str | None = option(
        None, "GCC", "A compiler such as arm-none-eabi-gcc, in place of the built-in one."
    )


class TrainKeywords(TrainOptions, _Requiring, TrainingKeywords):
    pass


class QuantizeKeywords(QuantizingOptions, ReadingKeywords, kw_only=False):
    bits: Bits = same_as(QuantizingOptions, "bits")


class ConvertKeywords(NetworkOptions, ReadingKeywords, kw_only=False):
    labels: _Anything = option(
        None, "FILE", "A table of labelled intervals; in Python, for a classifier, each row's class."
    )


class FeatureKeywords(ReadingKeywords):
    features: Names = option((), "SET,...", "Sets of features, such as lean or full; worn if left out.")
    window: float | None = option(None, "SECONDS", "The length of a window; 2.56 if left out.")
    hop: float | None = same_as(TrainOptions, "hop")
    device_rate: float | None = same_as(TrainOptions, "device_rate")
    counts_per_unit: Numbers = same_as(TrainOptions, "counts_per_unit")


class EvaluateKeywords(EnrolmentOptions, _Requiring, _Testing, ReadingKeywords):
    rotate: Literal["x180", "y180", "z180", "mirror", "tilt30", "random"] | None = option(
        None, "HOW", "Test as if the sensor were worn otherwise: x180, y180, z180, mirror, tilt30 or random."
    )


class AdaptKeywords(ReadingKeywords):
    seconds: float | None = option(None, "SECONDS", "Teach only so much of each class, from its start.")


class PredictKeywords(ReadingKeywords):
    fixed: bool = option(True, "", "Use the float model, not the device's: `--float`, or in Python False.")
    annotations: Location = option(
        None, "PATH", "Also write heartbeats as WFDB annotations: a file, or a folder for NAME.cls."
    )
    runs: bool = option(False, "", "Merge each run of one label into one row, with its mean confidence.")
    summary: Literal["hour", "day"] | None = option(
        None, "hour|day", "Give the minutes, bouts, events and counts of each class in each hour or day."
    )
    min_bout: float = option(0.0, "SECONDS", "Drop each run of one label that is shorter than this.")


class HolterKeywords(MonitorOptions, ReadingKeywords):
    annotations: Location = option(
        None, "PATH", "Also write beats and rhythms as WFDB annotations: a file, or a folder for NAME.cls."
    )


class SegmentKeywords(ReadingKeywords, kw_only=False):
    clusters: int = option(MISSING, "N", "How many activities to tell apart.")
    _: KW_ONLY
    window: float | None = option(None, "SECONDS", "The length of an epoch; 1.4 if left out.")
    hop: float | None = option(None, "SECONDS", "The least time between peaks; 4/7 of an epoch if left out.")
    seed: int = option(0, "N", "The same data and seed give the same clusters.")


class CompareKeywords(DecisionOptions, _Folding, kw_only=False):
    models: Names = option((), "A,B", "Models, and the baselines naive-bayes, knn, adaboost and rbf-svm.")
    cv: Names = option(("subjects",), "PROTOCOL,...", "Any of subjects, loso, random and official.")
    _: KW_ONLY
    settings: Settings = option({}, "MODEL.KEY=VALUE", "A model's setting. May be repeated.")
    select: int | None = same_as(TrainOptions, "select")
    rank_by: Literal["model", "information-gain"] = same_as(TrainOptions, "rank_by")
    reduce: str | None = same_as(TrainOptions, "reduce")


class SearchKeywords(DecisionOptions, _Requiring, _Folding, kw_only=False):
    target: str = same_as(_Folding, "target")
    _: KW_ONLY
    flash: _Amount = option(None, "BYTES", "For code and tables, such as 16k.", _BUDGET)
    ram: _Amount = option(None, "BYTES", "For state and stack, such as 4k.", _BUDGET)
    instructions: _Amount = option(None, "N", "For one result, from raw samples.", _BUDGET)
    cycles: _Amount = option(None, "N", "The same in estimated cycles, for the Cortex-M0+ or M4.", _BUDGET)
    time_s: float | None = option(None, "SECONDS", "How long to take; 300 if left out.", _SEARCH)
    trials: int | None = option(None, "N", "Stop after N trials. Then the result is repeatable.", _SEARCH)
    models: Names = option((), "A,B", "Try only these models.", _SEARCH)
    metric: str = option("accuracy", "NAME", "accuracy, or macro-f1 where rare classes matter.", _SEARCH)
    windows: Numbers = option((), "SECONDS,...", "The length of a window, or several to try.", SIGNAL)
    journal: Location = option(None, "", "A file of the finished trials, from which a second call resumes.")


class BenchKeywords(_Requiring, _Compiling, _Serial, ReadingKeywords, kw_only=False):
    target: str | None = option(None, "T", f"The emulator's core: {', '.join(TARGETS)}. Default: cortex-m4.")
    _: KW_ONLY
    qemu: Location = option(None, "BOARD", "Run on this board under QEMU; see `hartool boards`.")
    port: str | None = option(None, "PORT", "Use the board on this serial port or URL, or `auto`.")
    board: Location = option(
        None, "B", "Estimate cycles and current for this board's core, flash and data sheet."
    )
    timeout_s: float | None = option(None, "SECONDS", "Give up after this long without an answer.")
    pace: bool = option(False, "", "Send samples at their real rate, and count missed deadlines.")
    limit: int | None = option(None, "N", "Stop after this many results.")
    burst: int = option(0, "N", "Feed this many samples at a time and poll, in place of pushing each.")
    profile: bool = option(False, "", "Show the cost of each stage.")
