"""The largest result files that are read. Each limit is checked before memory is set aside."""

from pathlib import Path

from loadlens.core.model.errors import InputError

GB = 10**9
MAX_BYTES = 64 * GB
#: Text, TDMS, MAT and Parquet files are decoded whole when they are opened, so they have lower limits.
MAX_TEXT_BYTES = 4 * GB
MAX_VALUES = 500_000_000
#: A file that only describes another, and the lines of a text file that come before its numbers.
MAX_HEADER_BYTES = 32 * 10**6
MAX_CHANNELS = 100_000
MAX_SAMPLES = 200_000_000
#: A binary header that claims this many times the samples present is damaged, rather than its file cut short.
MAX_SHORTFALL = 1000


def check_size(path: Path, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            f"{path} has {size / 1e6:,.0f} MB, and the limit for such a file is {limit / 1e6:,.0f} MB. "
            "Write fewer channels or a shorter run."
        )


def check_shape(path: Path, channels: int, samples: int = 0) -> None:
    for count, what, low, limit in (
        (channels, "channels", 1, MAX_CHANNELS),
        (samples, "samples", 0, MAX_SAMPLES),
    ):
        if not low <= count <= limit:
            raise InputError(
                f"{path} claims {count:,} {what}, outside the limit of {low} to {limit:,}. "
                "If its header is damaged, copy or write the file again."
            )


def check_values(path: Path, count: int) -> None:
    if count > MAX_VALUES:
        raise InputError(
            f"{path} claims {count:,} values, and the limit for such a file is {MAX_VALUES:,}. "
            "Split it into shorter runs."
        )


def whole_samples(path: Path, claimed: int, present: int) -> tuple[int, list[str]]:
    """How many samples of a binary file can be read, and a warning if its header claims more."""
    if present >= claimed:
        return claimed, []
    if present * MAX_SHORTFALL < claimed:
        raise InputError(
            f"{path}: the header claims {claimed:,} samples, but {max(present, 0):,} are whole. "
            "It is truncated or damaged: copy it again, or repeat the simulation."
        )
    return present, [shortfall(path, claimed, present)]


def shortfall(path: Path, claimed: int, present: int) -> str:
    return f"{path.name} is truncated: it holds {present:,} of the {claimed:,} samples that its header claims."
