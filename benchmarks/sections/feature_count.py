"""`dbn` on HAPT's twelve classes against the number of features, chosen by information gain (Xue, table 4.2)."""

from dataclasses import replace

from hartool.train import pipeline
from hartool.train.features.selection import selected_and_reduced
from hartool.train.models import new_estimator
from sections import markdown, percent
from sections.transitions import SETTINGS, trainer

_PAPER = {2: 53.2, 8: 60.2, 16: 67.8, 32: 71.7, 64: 77.5, 128: 89.0}


def table() -> str:
    featurized, tests = trainer().featurized("dbn"), []
    for count in _PAPER:
        fewer = replace(
            featurized,
            examples=selected_and_reduced(
                featurized.examples,
                replace(trainer().options, select=count, rank_by="information-gain"),
                None,
            ),
        )
        fitted = pipeline.fit(new_estimator("dbn", SETTINGS), fewer.examples)
        tests.append(trainer().tested(fewer, fitted).test)
    rows = [
        ["Float", *(percent(test.float_accuracy) for test in tests)],
        ["Fixed", *(percent(test.fixed_accuracy) for test in tests)],
        ["Paper", *_PAPER.values()],
    ]
    return markdown(["`--select`", *map(str, _PAPER)], rows)
