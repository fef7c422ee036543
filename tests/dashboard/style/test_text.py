"""Numbers and tables as text."""

import csv
import io
import json

import numpy as np
import pandas as pd
import pytest

from loadlens.dashboard.style import text


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (0, "0"),
        (-0.0, "0"),
        (1, "1.000"),
        (-12.3456, "-12.35"),
        (9.99996, "10.00"),
        (123456, "123500"),
        (0.00123456, "0.001235"),
        (0.000123456, "1.235e-4"),
        (9999999, "1e7"),
        (-2.5e10, "-2.5e10"),
        (np.nan, "–"),
        (np.inf, "–"),
    ],
)
def test_figures_have_four_significant_digits(value, shown):
    assert text.figure(value) == shown


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (4.0, "4"),
        (11.4, "11.4"),
        (0.1 + 0.2, "0.3"),
        (1e7, "1e7"),
        (6.3072e8, "6.3072e8"),
        (1e12, "1e12"),
        (np.nan, "–"),
    ],
)
def test_settings_keep_their_digits(value, shown):
    assert text.exact(value) == shown


def test_percentages():
    assert [text.percent(share) for share in (0.975, 1.5e-9, np.nan)] == ["97.50 %", "1.5e-7 %", "–"]
    assert [text.change(share) for share in (0.01234, -0.5, 1e-9, np.nan)] == ["+1.23 %", "-50.00 %", "0 %", "–"]


def test_json_and_csv_keep_every_digit_and_leave_gaps_empty():
    frame = pd.DataFrame({"name": ['θ, "a"', None], "x": [0.1 + 0.2, np.nan], "y": [-1.0, np.inf], "n": [1, 2]})
    assert json.loads(text.as_json(frame)) == [
        {"name": 'θ, "a"', "x": 0.30000000000000004, "y": -1, "n": 1},
        {"name": None, "x": None, "y": None, "n": 2},
    ]
    assert text.as_csv(frame) == 'name,x,y,n\n"θ, ""a""",0.30000000000000004,-1.0,1\n,,,2\n'
    assert json.loads(text.as_json(frame[:0])) == []


def test_csv_text_is_never_a_formula():
    rows = csv.reader(io.StringIO(text.as_csv(pd.DataFrame({"=A1": ["=1+1", " @x", "-Fx", "-", "a=b"]}))))
    assert [cell for (cell,) in rows] == ["'=A1", "'=1+1", "' @x", "'-Fx", "-", "a=b"]
