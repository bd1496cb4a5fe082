"""`hartool segment`"""

from hartool.host.api.keywords import SegmentKeywords
from hartool.host.cli.commands.predict import print_csv
from hartool.host.cli.console import JsonFlag, print_json, say
from hartool.host.cli.flags import DataArgument


def segment(data: DataArgument, options: SegmentKeywords, as_json: JsonFlag = False) -> None:
    """Divide recordings into activities without labels, by kernel CCA on this computer. Prints CSV."""
    from hartool.host.api import segment as api

    found = api.segment(data, **vars(options))
    table = found.segments.round({"start_s": 6, "end_s": 6})
    if as_json:
        print_json({**vars(found), "segments": table.to_dict("records")})
        return
    print_csv(table)
    if found.n:
        say(
            "Note",
            f"With each cluster taken as its most common label, {found.accuracy:.1%} of {found.n:,} labelled epochs "
            f"are right ({found.epoch_accuracy:.1%} before neighbours vote).",
            "bold",
        )
