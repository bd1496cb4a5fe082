"""What a figure was measured on. The sentence that stands beside every accuracy is made from this."""

from dataclasses import dataclass

from hartool.messages import counted, listed

SUBJECTS, RECORDINGS, BLOCKS, STRETCHES = "subjects", "recordings", "blocks", "stretches"
"""What is held out whole. Blocks are of each class's samples in order of time, and stretches of each recording's."""

HELD_OUT, OFFICIAL, SEPARATE, GIVEN = "held-out", "official", "separate", "given"
"""One test: on a part of the data, on a public set's own part, on `--test`, or on what a saved model is given."""
FOLDS, EACH_LEFT_OUT, RANDOM_FOLDS = "folds", "each-left-out", "random-folds"


@dataclass(frozen=True)
class Protocol:
    """`str` gives its sentence."""

    kind: str = GIVEN
    unit: str = ""
    subjects: tuple[str, ...] = ()
    """Those that were tested, where one test has whole subjects."""
    tested: int = 0
    """How many recordings were held out."""
    parts: int = 0
    """How many recordings there are to hold out from, or how many folds."""
    gap_s: float | None = None
    """Left out between training and test data of one recording. None for a feature table."""
    within_training: bool = False
    """Whether the folds are of the training data alone."""
    seen_subjects: tuple[str, ...] = ()
    """Tested subjects that the model was trained on."""
    seen_files: int = 0
    """How many further tested files hold samples that it was trained on."""
    aligned: str = ""
    """What was cut where the labels say, and not where a device would, such as "windows"."""
    detected_beats: bool = False
    first_results: int = 0
    """The limit on results that ended the test, if one did."""
    mounting: str = ""
    """How the recordings were turned for the test, in words."""
    maybe_seen: bool = False
    """Whether the model was trained elsewhere, on data that we do not know."""

    @property
    def seen_in_training(self) -> bool:
        """Whether the model had met some of the test, whose figures then flatter it."""
        return bool(self.seen_subjects or self.seen_files)

    def __str__(self) -> str:
        return "".join(
            [
                self._data(),
                f", with {counted(self.seen_files, 'file')} seen in training" * bool(self.seen_files),
                ", which the network may have been trained on" * self.maybe_seen,
                f", the first {self.first_results:,} results" * bool(self.first_results),
                f", {self.mounting} (simulated)" * bool(self.mounting),
                f"; {self.aligned} aligned to the labels" * bool(self.aligned),
                "; end to end, on detected beats" * self.detected_beats,
            ]
        )

    def _data(self) -> str:
        subjects = f"subject{'s' * (len(self.subjects) > 1)} {listed(self.subjects)}"
        if self.kind == GIVEN:
            seen = f" ({len(self.seen_subjects)} seen in training)" * bool(self.seen_subjects)
            return (subjects if self.subjects else "all of the given data") + seen
        if self.kind == SEPARATE:
            return "separate test data" + ", with subjects seen in training" * bool(self.seen_subjects)
        if self.kind == OFFICIAL:
            return f"official test {subjects}"
        if self.kind != HELD_OUT:
            return self._folds()
        if self.unit == SUBJECTS:
            return f"unseen {subjects}"
        if self.unit == RECORDINGS:
            return f"unseen recordings ({self.tested:,} of {self.parts:,})"
        if self.gap_s is None:
            return "the last quarter of each class's rows"
        whose = "class" if self.unit == BLOCKS else "recording"
        return f"blocks of time (the last quarter of each {whose}, after a gap of {self.gap_s:g} s)"

    def _folds(self) -> str:
        if self.kind == RANDOM_FOLDS:
            return f"{self.parts} random folds, which share wearers and so flatter a model"
        if self.kind == EACH_LEFT_OUT:
            return f"each of {self.parts} {self.unit} left out in turn"
        training = "training " * self.within_training
        if self.unit in (SUBJECTS, RECORDINGS):
            return f"{self.parts} folds of unseen {training}{self.unit}"
        whose = "class" if self.unit == BLOCKS else "recording"
        if self.gap_s is None:
            return f"{self.parts} folds of blocks of each {whose}'s {training}rows"
        return f"{self.parts} folds of blocks of each {whose}'s {training}time, with gaps of {self.gap_s:g} s"
