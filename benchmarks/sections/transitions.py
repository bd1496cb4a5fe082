"""`dbn` on HAPT's twelve classes, with windows aligned to the labels, as Xue tests it."""

from functools import cache

from sections import Trainer, against, markdown, mean_recall, percent, public_set

SETTINGS = {"class_weight": "balanced"}


@cache
def trainer() -> Trainer:
    return Trainer.of(public_set("hapt"), features=("full", "quarters"), aligned=True)


def table() -> str:
    test = trainer().train("dbn", SETTINGS).test
    rows = [
        [
            "Accuracy",
            percent(test.float_accuracy),
            percent(test.fixed_accuracy),
            *against(91.9, test.fixed_accuracy),
        ],
        ["Mean recall", "", percent(mean_recall(test)), *against(87.7, mean_recall(test))],
    ]
    return markdown([f"{test.n:,} windows", "Float", "Fixed", "Paper", "Lead"], rows)
