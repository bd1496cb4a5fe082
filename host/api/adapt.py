"""Teaching a model on the laptop what a wearer would teach it on the device."""

from dataclasses import replace

import numpy as np

from hartool.errors import InputError
from hartool.host.api.keywords import AdaptKeywords
from hartool.host.api.read import Data, data_for
from hartool.host.api.signatures import takes
from hartool.messages import listed, log, muted
from hartool.model import Model
from hartool.train.data.checks.duplicates.fingerprints import fingerprint_of
from hartool.train.data.selection import subjects_of
from hartool.train.evaluation.scoring import streams_for
from hartool.train.evaluation.teaching import learner_of, tally, teach, with_new_classes
from hartool.train.tasks import task_named
from hartool.train.wearers.stages import check_enrolment


@takes(AdaptKeywords)
def adapt(model: Model, data: Data, options: AdaptKeywords) -> Model:
    """`model` after being told the true class of each of its results on `data`, as by `model_learn`.

    A class that it lacks takes a spare one, if one is free. `training["taught"]` counts the lessons of each class.
    """
    learner_of(model)
    check_enrolment(options.seconds, "--seconds")
    if options.seconds and model.fixed.withholds:
        raise InputError("A model of events learns from each of its results.", "Leave --seconds out.")
    dataset = data_for(model, data, options.data_options)
    if len(subjects := subjects_of(dataset)) > 1:
        raise InputError(
            f"A model adapts to one wearer, and the data has the subjects {listed(subjects)}.",
            "Choose one with --subjects.",
        )
    model = with_new_classes(model, dataset)
    lacking = task_named(model.task).lacking(dataset, model.classes)
    with muted():
        taught, lessons = teach(model, streams_for(model, dataset), options.seconds)
    remedy = "Rename them with --merge NEW=OLD, or train with more --spare-classes."
    if not lessons:
        raise InputError(
            f"The model gives no result in this data that has a label of its own ({listed(model.classes)}).",
            remedy
            if lacking
            else "Give longer labelled recordings; --label-from or --labels says where the labels are.",
        )
    if lacking:
        log.warning(
            "The model has no class %s and no spare one, so that was not taught. %s", listed(lacking), remedy
        )
    counts, known = tally(lessons, model.classes), learner_of(taught).known
    if doubted := [name for name, own in counts.items() if own["doubted"] > own["learned"]]:
        log.warning(
            "Most of %s is far more like another class, and was not learned. Check the labels.",
            listed(doubted),
        )
    if few := [name for name in counts if not known[model.classes.index(name)] and name not in doubted]:
        log.warning("%s had under three lessons, and so changes nothing yet.", listed(few))
    if seen := model.fingerprint:
        marks = fingerprint_of(dataset, seen.channels).marks
        taught = replace(taught, fingerprint=replace(seen, marks=np.concatenate([seen.marks, marks])))
    return replace(taught, training={**model.training, "taught": counts})
