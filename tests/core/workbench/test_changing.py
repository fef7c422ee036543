import math

import numpy as np
import pytest
from pytest import approx

from loadlens.core import InputError, Recording, UnevenStepsError
from support import formats

FILTERS = {"low_pass": (0.1,), "high_pass": (0.1,), "remove_band": (0, 1), "moving_average": (1,), "despike": ()}


def unit(recording, key):
    return recording.channels().set_index("key")["unit"][key]


def test_derived_channels(record):
    original = record({"a [kN]": [3, 5], "b c [kN]": [4, 12]})
    edited = original.derive("r", 'hypot(a, "b c")').derive("s", "r / Time + ch(2)", unit="m").derive("one", "1")
    assert edited.series(["r", "s", "one"]).values == approx(np.array([[0, 5, np.nan, 1], [1, 13, 18, 1]]), nan_ok=True)
    assert [unit(edited, key) for key in ("r", "s", "one")] == ["kN", "m", ""]
    assert edited.calculate("a", "*", 0).delete("b c").values("r").tolist() == [5, 13]
    assert len(original.channels()) == 3 and original.history == ()


@pytest.mark.parametrize(
    ("operator", "operand", "values", "label"),
    [
        ("+", {"number": 1}, [3, 7], "kN"),
        ("*", {"number": -1}, [-2, -6], "kN"),
        ("*", {"number": 1000}, [2000, 6000], ""),
        ("*", {"number": 1000, "unit": "N"}, [2000, 6000], "N"),
        ("**", {"number": 2}, [4, 36], ""),
        ("-", {"statistic": "mean"}, [-2, 2], "kN"),
        ("/", {"statistic": "max", "channel": "y"}, [0.5, 1.5], ""),
        ("-", {"channel": "y"}, [2, 2], ""),
        ("/", {"channel": "y"}, [np.nan, 1.5], ""),
    ],
)
def test_arithmetic(record, operator, operand, values, label):
    edited = record({"x [kN]": [2, 6], "y [m]": [0, 4]}).calculate("x", operator, **operand)
    assert (edited.values("x"), unit(edited, "x")) == (approx(values, nan_ok=True), label)


def test_each_channel_is_worked_on_with_the_values_from_before_the_edit(record):
    recording = record({"x": [2, 6], "y": [0, 2]})
    assert recording.calculate(["x", "y"], "-", channel="x").values("y").tolist() == [-2, -4]
    assert recording.calculate(["x", "y"], "-", statistic="mean").series().values.tolist() == [[0, -2, -1], [1, 2, 1]]


@pytest.mark.parametrize(
    ("by", "values"), [("std", [-1, 1]), ("range", [0, 1]), ("peak", [-1, 1 / 3]), ("mean", [3, -1])]
)
def test_normalise(record, by, values):
    assert record([-6, 2]).normalise("x", by).values("x") == approx(values)


def test_labels(record):
    edited = record({"x [kN]": [1, 2], "y": [3, 4]}).group(["x", "y"], "Tower").copy("x", "z").delete("y")
    edited = edited.rename("x", "y", unit="N").rename("z", "z", description="as it was").group("z", "")
    assert edited.channels().values.tolist()[1:] == [
        ["y", 2, "y", "N", "", "Tower", False],
        ["z", 4, "z", "kN", "as it was", "", False],
    ]
    assert edited.values("y").tolist() == edited.values("z").tolist() == [1, 2]


def test_keep_and_drop_share_the_samples_out(record):
    recording = record({"x": [1, 2, np.nan, 3, 4], "y": [10, 20, 30, 40, 50]})
    assert recording.keep("x", 2, 3).series("y").values.tolist() == [[1, 20], [3, 40]]
    assert recording.drop("x", 2, 3).values("y").tolist() == [10, 30, 50]
    assert recording.keep("x").time().tolist() == [0, 1, 3, 4]
    assert recording.keep("x").keep("y", 20).gaps().values.tolist() == [[1, 3]]
    assert record(np.arange(9), step=0.1).keep("Time", high=0.3).info()["samples"] == 4


def test_first_order_filters_follow_their_recurrences(record):
    recording, corner = record([4, 8, 8, 0]), 1 / (2 * math.pi * 3)  # τ = 3 s
    assert recording.low_pass("x", corner).values("x") == approx([4, 5, 5.75, 4.3125])
    assert recording.high_pass("x", corner).values("x") == approx([0, 3, 2.25, -4.3125])


@pytest.mark.parametrize("method", ["low_pass", "high_pass"])
def test_first_order_filters_are_3_db_down_at_their_frequency(record, method):
    recording = record(np.sin(2 * np.pi * np.arange(4000) / 400), step=0.005)
    assert getattr(recording, method)("x", 0.5).values("x", start=10).max() == approx(0.5**0.5, rel=0.01)


def test_remove_band(record):
    slow, middle, fast = (np.sin(2 * np.pi * frequency * np.arange(200) / 10) for frequency in (0.25, 0.3, 0.35))
    recording = record(5 + slow + middle + fast, step=0.1)
    assert recording.remove_band("x", 0.3, 0.3).values("x") == approx(5 + slow + fast)
    assert recording.remove_band("x", 0, 0.3).values("x") == approx(fast, abs=1e-12)


def test_moving_average_and_despike(record):
    assert record([0, 3, 9, 0, 6]).moving_average("x", 1).values("x") == approx([0, 4, 4, 5, 6])
    spiked = np.where(np.arange(200) == 90, 50, 2)
    assert record(spiked).despike("x").values("x") == approx(2)
    assert record(spiked).despike("x", sigma=20).values("x") == approx(spiked)


@pytest.mark.parametrize("method", FILTERS)
def test_filters_refuse_uneven_steps_gaps_and_missing_values(record, method):
    for recording in (record([1, 2, 3, 4], time=[0, 1, 3, 4]), record([1, 2, 3, 4]).drop("x", 2, 2)):
        with pytest.raises(UnevenStepsError, match="Resample"):
            getattr(recording, method)("x", *FILTERS[method])
        assert np.isfinite(getattr(recording.resample(), method)("x", *FILTERS[method]).values("x")).all()
    with pytest.raises(InputError, match="lacks 1 of 3 values"):
        getattr(record([1, np.nan, 3]), method)("x", *FILTERS[method])


def test_resampling_says_what_it_invents(record):
    recording = record([0, 10, 99, 99, 40, 50]).drop("x", 99)
    even = recording.resample()
    assert even.series().values.tolist() == [[time, 10 * time] for time in range(6)]
    assert even.info()["even"] and "3 s of deleted samples" in even.info()["warnings"][-1]
    assert recording.resample(2).values("x").tolist() == [0, 20, 40]
    assert any("above 0.25 Hz" in warning for warning in recording.resample(2).info()["warnings"])
    assert record([1, np.nan, 3]).resample(0.5).values("x") == approx([1, *[np.nan] * 3, 3], nan_ok=True)


def test_join_matches_by_name_and_carries_the_time_on(record):
    first = record({"x [kN-m]": [0, 2], "y": [5, 6]}, time=[10, 10.5])
    joined = first.join(record({"z": [0, 0], "y": [7, 8], "x [kNm]": [10, 12]}, step=0.5))
    assert joined.series().values.tolist() == [[10, 0, 5], [10.5, 2, 6], [11, 10, 7], [11.5, 12, 8]]
    assert joined.statistics("x", m=1, neq=1)["del_m1"][0] == 6
    info = joined.info()
    assert info["even"] and "meet at 11 s" in info["warnings"][0] and "left out: 1" in info["warnings"][1]


def test_join_keeps_gaps_and_the_kind_of_steps(record):
    whole = record([1, 2, 3, 4])
    assert whole.join(whole.drop("x", 2, 2)).gaps().values.tolist() == [[4, 6]]
    assert not whole.join(record([1, 2, 3], step=0.5)).info()["even"]
    rounded = record(np.arange(300), time=np.round(np.arange(300) / 30, 3))
    assert rounded.join(rounded).info()["even"]


def test_join_refuses_channels_that_differ(record, tmp_path):
    with pytest.raises(InputError, match=r"run1.csv: joining run2.csv: .* no channel 'x'"):
        record([1, 2]).join(record({"y": [1, 2]}))
    with pytest.raises(InputError, match="'kN' here and in 'N'"):
        record([1, 2]).join(record({"x [N]": [1, 2]}))
    twins = Recording(formats.hawc2_binary(tmp_path / "a.sel"))
    with pytest.raises(InputError, match="'node 2' here and 'node 9'"):
        twins.join(twins.rename(2, description="node 9"))


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda r: r.derive("x", "1"), "already a channel 'x'"),
        (lambda r: r.derive(" ", "1"), "blank"),
        (lambda r: r.derive("a", "__import__('os')"), "no function"),
        (lambda r: r.derive("a", "2 * q"), "no channel is named 'q'"),
        (lambda r: r.rename("x", "a\nb"), "one line"),
        (lambda r: r.calculate("x", "/", 0), "zero"),
        (lambda r: r.calculate("x", "+"), "one thing"),
        (lambda r: r.calculate("x", "+", 1, channel="x"), "one thing"),
        (lambda r: r.calculate("Time", "+", 1), "time axis"),
        (lambda r: r.derive("a", "0.1").normalise("a"), "std of 'a' is zero"),
        (lambda r: r.delete("x"), "no channel would be left"),
        (lambda r: r.delete([]), "no channel is chosen"),
        (lambda r: r.keep("x", 9), "no sample would be left"),
        (lambda r: r.low_pass("x", 0.6), "up to 0.5 Hz"),
        (lambda r: r.remove_band("x", 0.01, 0.02), "wider"),
        (lambda r: r.resample(1e-12), "limit is 25,000,000"),
        (lambda r: r.resample(9), "longer than the recording"),
        (lambda r: r.join("b.csv"), "a Recording"),
    ],
)
def test_refusals(record, edit, message):
    with pytest.raises(InputError, match=f"run1.csv: .*{message}"):
        edit(record([1, 2, 3, 4]))
