"""`hf-svm` on HAPT against the width of its inputs, vectors and coefficients."""

from hartool import quantize_model
from sections import markdown, percent
from sections.hapt import trainer


def table() -> str:
    model, widths = trainer().train("hf-svm"), (4, 5, 6, 7, 8, 16)
    tests = [trainer().test(quantize_model(model, trainer().split.training, bits)) for bits in widths]
    rows = [
        ["Accuracy", *(percent(t.fixed_accuracy, 2) for t in tests), percent(model.test.float_accuracy, 2)],
        ["Agreement", *(percent(t.agreement, 2) for t in tests), ""],
    ]
    return markdown(["`--bits`", *map(str, widths), "Float"], rows)
