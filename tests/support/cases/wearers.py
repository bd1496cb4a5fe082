"""Novelty, adaptation and a board's own axes, on models that are trained and taught."""

import hartool
from hartool.host.export.axes import with_axes
from support.cases import case
from support.gestures import GESTURES, gestures
from support.wearers import CLASSES, newcomer, unlabelled, wearer_model, wearers

_FEW = {"features": "motion", "select": 21}


@case(error=0.1)
def taught():
    """Two of the four trained classes are known, and one of the two spare ones."""
    model = wearer_model("dpl", novelty=0.05, spare_classes=2, smooth=1, **_FEW)
    model = hartool.adapt(model, newcomer(("bounce", "sway", "stir"), 12, odd=True))
    return newcomer(CLASSES, 12, odd=True).recordings[0].samples, model


@case(error=0.1, hostile_samples=400)
def taught_events():
    model = hartool.train_model(gestures(), "linear", events=GESTURES, select=19, novelty=0.2, adaptable=True)
    wearer = gestures(1, seed=4)
    return wearer.recordings[0].samples, hartool.adapt(model, wearer)


@case(error=0.1)
def anomalies_on_another_board():
    model = hartool.train_model(unlabelled(wearers()), novelty=0.05, features=("level", "vertical"))
    samples = newcomer(CLASSES, 12).recordings[0].samples
    return samples[:, [1, 0, 2, 4, 3, 5]] * [1, -1, 1, 1, -1, 1], with_axes(model, "-y,x,z")
