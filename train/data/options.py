"""What a user can say about their data. The command line imports this, so it imports nothing heavy."""

from typing import Literal

from hartool.options import Groups, Location, Names, Options, option

Origin = Literal["column", "folder", "filename"]
_DATA = "Data"
FORMAT = "Data format (found from the files, unless they are ambiguous)"


class SourceOptions(Options):
    """Those of every command and function that reads data. What is left out is found from the files."""

    subjects: Names = option((), "2,4", "Use only these subjects.", _DATA)
    classes: Names = option((), "A,B", "Use only these classes.", _DATA)
    """Named after merging. Samples of the others stay, unlabelled."""
    merge: Groups = option({}, "NEW=A+B", "Make one class of several. May be repeated.", _DATA)
    task: str | None = option(None, "NAME", "A public set's task, such as HAPT's 'basic'.", _DATA)
    rate: float | None = option(None, "HZ", "The rate of files without timestamps.", _DATA)
    channels: Names = option((), "X,Y,Z", "Use only these channels, in this order.", _DATA)
    units: Names = option((), "UNIT,...", "The unit of all channels, or of each.", _DATA)
    label_from: Origin | None = option(
        None, "WHERE", "Take labels from a column, the folder or the filename.", _DATA
    )
    subject_from: Origin | None = option(
        None, "WHERE", "Take subjects from a column, the folder or the filename.", _DATA
    )
    labels: Location = option(
        None, "FILE", "A table of labelled intervals (start, end, label) or beats (sample, label).", _DATA
    )
    marks: Literal["starts", "instants"] | None = option(
        None,
        "starts|instants",
        "Whether labels with one time each start activities, or mark beats or events.",
        _DATA,
    )
    counts: Location = option(
        None, "FILE", "True steps or repetitions: a table of file and count, or the time of each one.", _DATA
    )
    encoding: str | None = option(None, "NAME", "Such as utf-8, cp1252 or shift-jis.", FORMAT)
    separator: str | None = option(None, "CHAR", "One character, or 'tab' or 'space'.", FORMAT)
    decimal: str | None = option(None, "CHAR", "The decimal mark, '.' or ','.", FORMAT)
    header_line: int | None = option(None, "N", "The header's line number, or 0 for none.", FORMAT)
    columns: Names = option((), "A,B,...", "Name every column; '-' leaves one out.", FORMAT)
    time_column: str | None = option(None, "NAME", "The column of timestamps, or 'none'.", FORMAT)
    time_format: str | None = option(
        None, "FORMAT", "s, ms, us, ns, or a pattern like '%d/%m/%Y %H:%M:%S.%f'.", FORMAT
    )
    label_column: str | None = option(None, "NAME", "The column of labels.", FORMAT)
    subject_column: str | None = option(None, "NAME", "The column of subjects.", FORMAT)
    bursts: bool | None = option(None, "", "Whether an empty line ends a recording.", FORMAT)


class DataOptions(SourceOptions):
    """What the readers take. Where there is a model or a `segment`, that decides `rows`."""

    rows: bool = option(False, "", "Read the tables as features, one example a row.", _DATA)
