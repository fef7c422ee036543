"""Small awkward files, each with its right result."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from loadlens.core.formats import open_result
from support.formats import check_figures, everything, refusal

CASES = Path(__file__).parents[2] / "data" / "cases"
ENTRIES = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry["file"])
def test_case(entry):
    path = CASES / entry["file"]
    if entry["expect"] == "refused":
        assert any(word in refusal(path).lower() for word in entry["message_mentions"])
        return
    series = open_result(path)
    values, names = everything(series), [channel.name for channel in series.channels]
    assert len(series.time) == entry["samples"]
    assert series.time[[0, -1]] == pytest.approx([entry["t0"], entry["t_end"]])
    free = list(range(len(names)))
    for expected in entry["channels"]:  # A name that holds a blank or a bracket is listed by its first word.
        position = next(i for i in free if re.match(rf"{re.escape(expected['name'])}($|[ (])", names[i]))
        free.remove(position)
        check_figures(values[position], entry["t_end"] - entry["t0"], expected, 1e-6)
    # A reader gives NaN for a missing value, and its caller names the channel.
    told = [*series.warnings, *(name for name, row in zip(names, values, strict=True) if np.isnan(row).any())]
    assert len(told) == (entry["expect"] == "reads_with_warning")
    assert all(any(word in text.lower() for word in entry["message_mentions"]) for text in told)


def test_channels_of_one_name_stay_apart():
    series = open_result(CASES / "clipped_names.outb")
    names = [channel.name for channel in series.channels]
    first, second = series.read([i for i, name in enumerate(names) if names.count(name) > 1])
    assert not np.array_equal(first, second)
