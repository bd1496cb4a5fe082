"""Labels and subjects that were typed in more than one way."""

import unicodedata
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from hartool.messages import Tally
from hartool.recording import Dataset
from hartool.train.data.names import in_order
from hartool.train.data.selection import class_counts, renamed


def spelling_key(name: str) -> str:
    """What `Walk`, `walk` and `walk.` share. Single letters keep their case, as handwriting needs."""
    plain = unicodedata.normalize("NFKC", name)
    return plain.casefold().removesuffix(".") if len(plain) > 1 else plain


def commonest(counts: Mapping[str, int], source: str, tally: Tally) -> dict[str, str]:
    """For each name, the most frequent of its spellings."""
    usual: dict[str, str] = {}
    for name in sorted(counts, key=lambda name: -counts[name]):
        usual.setdefault(spelling_key(name), name)
    spellings = {name: usual[spelling_key(name)] for name in counts}
    changed = [f"'{name}' as '{new}'" for name, new in spellings.items() if name != new]
    tally.note("took {each}.", source, len(changed), each=changed)
    return spellings


def unified(dataset: Dataset, tally: Tally) -> Dataset:
    """`dataset` with one spelling of each class and subject, and its classes in order."""
    source = dataset.recordings[0].source
    counts = {name: count for name, count in class_counts(dataset).items() if count}
    classes = commonest(counts, source, tally)
    dataset = renamed(
        dataset, [classes.get(name) for name in dataset.classes], in_order(set(classes.values()))
    )
    subjects = commonest(Counter(r.subject for r in dataset.recordings if r.subject), source, tally)
    recordings = tuple(replace(r, subject=r.subject and subjects[r.subject]) for r in dataset.recordings)
    return replace(dataset, recordings=recordings)
