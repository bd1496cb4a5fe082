"""Making new data fit a model: its channels, units and rate."""

from dataclasses import replace

from hartool.errors import InputError
from hartool.graph.encoding import Encoding
from hartool.messages import Tally, log
from hartool.recording import Channel, Dataset, Signature
from hartool.train.data.channels.counts import from_counts
from hartool.train.data.channels.matching import match, rearranged
from hartool.train.data.checks.drift import differences, signature_of
from hartool.train.data.checks.faults import report_faults
from hartool.train.data.checks.wild import without_wild
from hartool.train.data.options import DataOptions
from hartool.train.data.read import Sources, read_data
from hartool.train.data.timing.resampling import resample

__all__ = ["conform", "read_for", "resample", "screened", "signature_of"]


def screened(dataset: Dataset, trained: Signature | None = None) -> Dataset:
    """`dataset` without wild values, even if no reader made it. Warns of sensors that are stuck or clipped."""
    tally = Tally()
    dataset = without_wild(dataset, tally, trained)
    tally.report()
    report_faults(dataset, trained)
    return dataset


def conform(dataset: Dataset, signature: Signature, encoding: Encoding | None = None) -> Dataset:
    """`dataset` with the channels, units and rate of `signature`. Warns if it is far from its ranges.

    With the model's `encoding`, the data may be in the counts that its device takes.
    """
    if dataset.is_table != signature.is_table:
        has, takes = dataset.timebase.holds, signature.timebase.holds
        raise InputError(f"The data holds {has}, but the model takes {takes}.", f"Give it {takes}.")
    tally = Tally()
    sources = {recording.source for recording in dataset.recordings}
    source = sources.pop() if len(sources) == 1 else "The data"
    if encoding:
        dataset = from_counts(dataset, signature, encoding, source, tally)
    columns, factors = match(signature.channels, dataset.channels, source, "the model", tally)
    tally.report()
    stated = tuple(
        Channel(wanted.name, dataset.channels[at].unit and wanted.unit)
        for wanted, at in zip(signature.channels, columns, strict=True)
    )
    recordings = tuple(
        replace(r, samples=rearranged(r.samples, columns, factors)) for r in dataset.recordings
    )
    dataset = screened(replace(dataset, recordings=recordings, channels=stated), signature)
    if dataset.timebase != signature.timebase:
        before, dataset = dataset.rate_hz, resample(dataset, signature.timebase.rate)
        log.info("%s: resampled from %g Hz to the model's %g Hz.", source, before, signature.rate_hz)
    for warning in differences(dataset, signature):
        log.warning("%s", warning)
    return replace(dataset, channels=signature.channels)


def read_for(
    signature: Signature,
    sources: Sources,
    options: DataOptions | None = None,
    encoding: Encoding | None = None,
) -> Dataset:
    """Read data for a model. Faults in channels that the model does not take do not count."""
    options = replace(options or DataOptions(), rows=signature.is_table)
    return conform(
        read_data(sources, options, needed=signature.channels, trained=signature), signature, encoding
    )
