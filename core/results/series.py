"""The simulation behind a number, read from its file."""

from collections.abc import Sequence

import pandas as pd

from loadlens.core.campaign.campaign import Campaign
from loadlens.core.model.arrays import Floats
from loadlens.core.model.errors import InputError
from loadlens.core.model.signal import Signal
from loadlens.core.store.channels import Layout, SignalReader
from loadlens.core.store.reduce import kept_samples


def read_signals(campaign: Campaign, run: int, signals: Sequence[Signal]) -> tuple[Floats, Floats]:
    """The times and signals of the stretch of a run that was analysed.

    A file that has changed is refused, since it is not what the stored numbers came from.
    """
    entry, listing = campaign.snapshot.entries[run], campaign.listing
    stamp, path = listing.stamp(entry.file), listing.root / entry.file
    if stamp is None:
        raise InputError(f"The file {path} has gone. Its statistics stay in the store. Restore it to see the run.")
    if stamp != (entry.size, entry.mtime):
        raise InputError(f"The file {path} has changed since it was read. Open the workbook again to read it anew.")
    series = listing.open(entry.file)
    layout = Layout(series.channels)
    try:
        kept = kept_samples(series, entry.settling, entry.duration)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if fault := layout.fault(signals):
        raise InputError(f"{path}: {fault}")
    return series.time[kept], SignalReader(layout, signals)(series, kept)


def channel_table(campaign: Campaign, run: int) -> pd.DataFrame:
    """A run's channels, as the store remembers them; none for a run that could not be read."""
    number = campaign.snapshot.layout[run]
    channels = campaign.snapshot.layouts[number].channels if number >= 0 else ()
    rows = [(channel.nr, channel.name, channel.unit, channel.description) for channel in channels]
    return pd.DataFrame(rows, columns=["nr", "channel", "unit", "description"])
