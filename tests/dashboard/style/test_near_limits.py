"""A number that only just fails must not read as its limit."""

import pandas as pd
import pytest

from loadlens.dashboard.cards.parts import years
from loadlens.dashboard.cli.output import as_table
from loadlens.dashboard.style.text import utilised


@pytest.mark.parametrize(
    ("life", "shown"),
    [
        (19.9974, "19.997"),
        (19.96, "19.96"),
        (19.94, "19.9"),
        (20.0, "20.0"),
        (20.04, "20.0"),
        (0.0, "0"),
        (159.7, "160"),
    ],
)
def test_a_life_is_not_rounded_up_to_the_lifetime(life, shown):
    assert years(life) == shown


def test_a_utilisation_just_past_its_limit_shows_by_how_much():
    assert [utilised(share) for share in (1.00013, 1.0, 1.1234, float("nan"))] == [
        "100.01 %",
        "100.0 %",
        "112.3 %",
        "–",
    ]
    assert as_table(pd.DataFrame({"load_index": [1.00013, 1.25]})).split() == ["load_index", "1.0001", "1.250"]
