"""What each choice of features gains and costs, with `dpl` on HAPT's six basic classes."""

from sections import markdown, percent
from sections.hapt import COSTS, costs, trainer

_CHOICES = (
    {"features": ("alshurafa",)},
    {"features": ("xue",)},
    {"features": ("xue",), "select": 120},
    {"features": ("full",)},
    {"features": ("full",), "reduce": "pca:60"},
    {"features": ("full",), "reduce": "kernel-pca:60"},
)


def table() -> str:
    rows = []
    for options in _CHOICES:
        model = trainer(**options).train("dpl")
        flags = " ".join(
            f"--{key} {value[0] if key == 'features' else value}" for key, value in options.items()
        )
        rates = model.test.float_accuracy, model.test.fixed_accuracy, model.test.agreement
        rows.append([f"`{flags}`", *(percent(rate, 2) for rate in rates), *costs(model)])
    return markdown(["Options", "Float", "Fixed", "Agreement", *COSTS], rows)
