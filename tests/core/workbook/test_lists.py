import pytest
from hypothesis import given
from hypothesis import strategies as st

from loadlens.core.model.basis import Distribution
from loadlens.core.model.errors import InputError
from loadlens.core.workbook.lists import default_edges, parse_distribution, parse_edges, parse_values
from loadlens.core.workbook.values import plain_number


def variable(name):
    if name not in ("Vin", "Vr", "Vref"):
        raise InputError("unknown.")
    return {"Vin": 4.0, "Vr": 12.0, "Vref": 50.0}[name]


@pytest.mark.parametrize(
    ("text", "items"),
    [
        ("0", (0,)),
        ("0:15:45", (0, 15, 30, 45)),
        ("10:-5:0", (10, 5, 0)),
        ("0:0.1:0.3", (0, 0.1, 0.2, 0.3)),
        ("-10 / 0 / 10", (-10, 0, 10)),
        ("4,6,8", (4, 6, 8)),
        ("[4; 6,5]", (4, 6.5)),
        ("4,5/6,5", (4.5, 6.5)),
        ("4:0,5:5", (4, 4.5, 5)),
        ("Vr/Vr+2/Vr-2", (12, 14, 10)),
        ("Vr/2", (12, 2)),
        ("31:2:0.7*Vref", (31, 33, 35)),
        ("2/Vin:2:8", (2, 4, 6, 8)),
    ],
)
def test_values(text, items):
    values = parse_values(text, variable)
    assert (values.items, values.remarks) == (items, ())


def test_a_range_runs_past_a_stop_off_its_grid():
    values = parse_values("4:2:25", variable)
    assert values.items[-2:] == (24, 26)
    assert "runs on to 26" in values.remarks[0]


def test_a_comma_that_looks_decimal_separates_with_a_remark():
    values = parse_values("11,4", variable)
    assert values.items == (11, 4)
    assert "write 11.4" in values.remarks[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0:1e-9:1e9", "more than 10,000"),
        ("0:1e-300:1e300", "more than 10,000"),
        ("0:1:9000/0:1:9000", "more than 10,000"),
        ("9**9**9", "too large"),
        ("4:24", "start:step:stop"),
        ("4:0:24", "never lead"),
        ("24:2:4", "never lead"),
        ("4//6", "empty item"),
        ("4:2:24, 30", "expected an operator"),
        ("Vin Vr", "expected an operator"),
    ],
)
def test_refused_values(text, message):
    with pytest.raises(InputError, match=message):
        parse_values(text, variable)


@pytest.mark.parametrize(
    ("text", "kind", "amounts"),
    [
        ("25/50/25", "share", (0.25, 0.5, 0.25)),
        ("25 %, 75%", "share", (0.25, 0.75)),
        ("2,5/97,5", "share", (0.025, 0.975)),
        ("WEIBULL", "weibull", ()),
        ("Rayleigh", "rayleigh", ()),
        ("table", "table", ()),
        ("#1000/# 50/#0.5", "events", (1000, 50, 0.5)),
        ("120h/3 H", "hours", (120, 3)),
        ("#5000L", "lifetime_events", (5000,)),
    ],
)
def test_distributions(text, kind, amounts):
    assert parse_distribution(text, variable) == Distribution(kind, amounts)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Weibul", "Did you mean 'Weibull'"),
        ("#1000/50/50", "different kinds"),
        ("120", "at most 100"),
        ("-5", "at least 0"),
        ("9000h", "at most 8784"),
        ("#1,000/#50", "thousands"),
    ],
)
def test_refused_distributions(text, message):
    with pytest.raises(InputError, match=message):
        parse_distribution(text, variable)


def test_default_bins():
    assert default_edges([4], 4) == ((2, 6),)
    assert default_edges([0, 2], 2) == ((0, 1), (1, 3))
    assert default_edges([12, 4, 24], None) == ((8, 18), (0, 8), (18, 30))


def test_given_bins():
    assert parse_edges("0..3/25,5..0.7*Vref", [2, 26], variable) == ((0, 3), (25.5, 35))
    for text, message in [("0..3", "1 bins for 2"), ("25..28/0..3", "does not hold"), ("0-3/25-28", "low..high")]:
        with pytest.raises(InputError, match=message):
            parse_edges(text, [2, 26], variable)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1,35", 1.35),
        ("1,00E+07", 1e7),
        ("10,000,000", 1e7),
        ("10.000.000", 1e7),
        ("10\xa0000", 1e4),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("−3", -3),
        ("1,2,3", None),
        ("nan", None),
        ("1e999", None),
        ("1_000", None),
    ],
)
def test_numbers_as_text(text, value):
    assert plain_number(text) == value


@given(st.lists(st.integers(-9999, 9999), min_size=2, max_size=9), st.sampled_from(["/", " / ", ";", ",", ", "]))
def test_a_written_list_reads_back(hundredths, separator):
    text = separator.join(f"{number / 100:.2f}" for number in hundredths)
    expected = tuple(number / 100 for number in hundredths)
    assert parse_values(text, variable).items == expected
    if "," not in separator:
        assert parse_values(text.replace(".", ","), variable).items == expected


@given(st.integers(-500, 500), st.integers(1, 50), st.integers(0, 900))
def test_a_range_of_tenths_is_the_range_of_whole_numbers(start, step, length):
    values = parse_values(f"{start / 10}:{step / 10}:{(start + length) / 10}", variable)
    assert values.items == tuple(number / 10 for number in range(start, start + length + step, step))
    assert bool(values.remarks) == bool(length % step)


PIECES = ["4", "0", "1e9", "Vr", "-", "/", ":", ",", ".", "..", "#", "h", "L", "%", " ", "(", ")", "**", "\n"]


@given(st.lists(st.sampled_from(PIECES), max_size=10).map("".join))
def test_any_list_is_parsed_or_refused(text):
    for parse in (parse_values, parse_distribution, lambda text, names: parse_edges(text, [4], names)):
        try:
            assert parse(text, variable)
        except InputError as error:
            assert str(error).endswith((".", "?"))


@pytest.mark.parametrize(("text", "mend"), [("#1.000/#50", "1 or 1000"), ("1.200h", "1.2 or 1200")])
def test_a_point_that_may_group_thousands_is_refused(text, mend):
    with pytest.raises(InputError, match=mend):
        parse_distribution(text, variable)


def test_a_point_that_cannot_group_thousands_marks_decimals():
    assert parse_distribution("#366.667/#0.500", variable).amounts == (366.667, 0.5)
    assert parse_distribution("12.500/87.500", variable).amounts == (0.125, 0.875)


def test_a_list_with_blanks_gets_its_mend():
    with pytest.raises(InputError, match="Write 4/6/8"):
        parse_values("4 6 8", variable)
