"""The feature tables on which the thesis tested, on their official split."""

from sections import Trainer, against, markdown, percent, public_set

_PAPER = {"csc-dpl": 91.3, "mcc-dpl": 91.5, "hf-svm": 89.3, "dpl": None, "hierarchical": None}


def table() -> str:
    trainer, rows = Trainer.of(public_set("uci_har", task="features")), []
    for name, paper in _PAPER.items():
        test = trainer.train(name).test
        rates = percent(test.float_accuracy), percent(test.fixed_accuracy)
        rows.append([f"`{name}`", *rates, *against(paper, test.fixed_accuracy)])
    return markdown(["Model", "Float", "Fixed", "Paper", "Lead"], rows)
