import math

import numpy as np
import pytest
import rainflow
from hypothesis import given, strategies
from pytest import approx

from loadlens.core import InputError, Recording, UnevenStepsError
from loadlens.core.analysis.instants import locate_cycles
from loadlens.core.workbench import distributions
from support import formats

#: The example of ASTM E1049-85. Its ranges are 3, 4, 6, 8 and 9, counted 0.5, 1.5, 0.5, 1 and 0.5 times.
ASTM = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
DAMAGE_4 = 0.5 * 3**4 + 1.5 * 4**4 + 0.5 * 6**4 + 8**4 + 0.5 * 9**4


def test_information(tmp_path):
    path = formats.outb(tmp_path / "a.outb", claimed=9)
    info = Recording(path).info()
    assert "truncated" in info.pop("warnings")[0]
    file = {"name": "a.outb", "path": str(path), "case": None, "format": "OpenFAST binary", "channels": 3}
    samples = {"samples": 6, "start": 5, "end": 7.5, "duration": 2.5, "step": 0.5, "even": True, "gaps": 0}
    assert info == file | samples


def test_channels_of_one_name_have_their_own_keys(tmp_path):
    recording = Recording(formats.hawc2_binary(tmp_path / "a.sel"))
    channels = recording.channels()
    assert channels["key"].tolist() == ["Time", "Mx coo: tower #2", "Mx coo: tower #3"]
    assert channels.iloc[2].tolist() == ["Mx coo: tower #3", 3, "Mx coo: tower", "kNm", "node 3", "", False]
    assert recording.values("Mx coo: tower #3") == approx(2.0 * formats.PACKED[1])
    assert recording.delete(2).values("Mx coo: tower #3") == approx(recording.values(3))
    with pytest.raises(InputError, match="Give one of 'Mx coo: tower #2', 'Mx coo: tower #3'"):
        recording.values("Mx coo: tower")


def test_a_key_never_hides_a_real_name(tmp_path):
    path = formats.hawc2(tmp_path / "a.sel", "1 1 2 3\n2 1 2 3\n", 2, 2.0, names=("Time", "a", "a", "a #2"))
    assert Recording(path).series().iloc[0].to_dict() == {"Time": 1, "a #2 #2": 1, "a #3": 2, "a #2": 3}


def test_flex_gets_a_time_channel(tmp_path):
    recording = Recording(formats.flex(tmp_path / "a.int"))
    assert recording.channels()["nr"].tolist() == [0, 3, 7]
    assert recording.keep("Time", 1.25, 1.5).values(7) == approx(2.0 * formats.PACKED[1, 1:3])


def test_windows_and_pages(record):
    recording = record(np.arange(10) * 10, step=0.1)
    assert recording.values("x", start=0.1, end=0.3).tolist() == [10, 20, 30]
    page = recording.series(start=0.2, end=0.6, offset=3, limit=5)
    assert (page.index.tolist(), page["x"].tolist(), page["Time"].tolist()) == ([5, 6], [50, 60], approx([0.5, 0.6]))
    assert recording.series(start=5).empty
    with pytest.raises(ValueError, match="read-only"):
        recording.values("x")[0] = 1
    with pytest.raises(InputError, match=r"run1.csv: no sample .* between 0 and 0.9 s"):
        recording.statistics(start=5)


def test_statistics_of_a_window(record):
    recording = record([99, *ASTM, 99], step=0.5)
    row = recording.statistics(m=[1, 4], start=0.5, end=4.5).iloc[0]
    expected = [9, -4, 1 / 9, 5, math.sqrt(85 / 9 - 1 / 81), 3.5, 2.0, 23 / 4, (DAMAGE_4 / 4) ** 0.25]
    assert row["samples":"del_m4"].tolist() == approx(expected)
    assert recording.statistics(m=1, neq=10, start=0.5, end=4.5)["del_m1"][0] == approx(2.3)


def test_dels_of_a_turbine_agree_with_the_rainflow_package(turbine):
    found = turbine.statistics(m=10, start=200, end=500).set_index("key")["del_m10"]
    for key in ("RootMyb1", "TwrBsMyt"):
        damage = sum(n * size**10 for size, n in rainflow.count_cycles(turbine.values(key)[1000:4001]))
        assert found[key] == approx((damage / 300) ** 0.1, rel=1e-12)


def test_no_cycle_spans_a_gap_and_its_time_does_not_count(record):
    recording = record([0, 2, 0, 50, 50, 100, 104, 100]).drop("x", 50, 50)
    assert recording.gaps().values.tolist() == [[2, 5]]
    for method in ("astm", "windap"):
        assert recording.statistics(m=2, rainflow=method)["del_m2"][0] == approx(math.sqrt((2**2 + 4**2) / 4))
    assert recording.worst_cycles("x")["range"].tolist() == [4, 4, 2, 2]
    assert "1 gap" in recording.info()["warnings"][0]


def test_samples_that_span_no_time_have_no_del(record):
    row = record([1, 0, 2, 0, 3]).keep("x", 1).statistics().iloc[0]
    assert row["mean"] == 2 and math.isnan(row["del_m4"]) and "no time" in row["problem"]


def test_missing_values_are_never_passed_over_in_silence(record):
    recording = record([1, 2, np.nan, *range(40)])
    row = recording.statistics().iloc[0]
    assert row["min":"del_m10"].isna().all() and row["problem"] == "'x' lacks 1 of 43 values, the first at 2 s."
    assert recording.statistics(end=1)["mean"][0] == 1.5
    for look in (recording.psd, recording.cycles, recording.worst_cycles):
        with pytest.raises(InputError, match="first at 2 s"):
            look("x")
    for frame in (recording.histogram("x"), recording.binned_mean("Time", "x")):
        assert frame["count"].sum() == 42 and "left out" in frame.attrs["warnings"][0]


def test_rainflow_histogram(record):
    frame = record(ASTM).cycles("x", bins=3, m=1)
    assert (
        approx(
            np.array([[0, 3, 6], [3, 6, 9], [0.5, 2, 1.5], [4, 3.5, 1.5], [1.5, 9, 12.5]]) / [[1], [1], [1], [1], [23]]
        )
        == frame.values.T
    )
    assert frame.attrs["del"] == approx(23 / 8)


def test_windap_drops_a_ripple_that_astm_counts(record):
    recording = record([0, 100, 99, 100, 0])
    assert recording.cycles("x", bins=2)["cycles"].tolist() == [1, 1]
    assert recording.cycles("x", bins=2, rainflow="windap")["cycles"].tolist() == [0, 1]


def test_worst_cycles(record):
    worst = record(ASTM, step=10).worst_cycles("x", count=3)
    assert worst.iloc[0].tolist() == approx([9, 0.5, 0.5, 0.5 * 9**4 / DAMAGE_4, 30, 60, 5, -4])
    assert sorted(zip(worst["t_from"][1:], worst["t_to"][1:], strict=True)) == [(20, 30), (60, 70)]


@given(strategies.lists(strategies.integers(-6, 6), min_size=3, max_size=60))
def test_located_cycles_are_those_of_the_rainflow_package(levels):
    values = np.array(levels, float)
    first, second, counts = locate_cycles(values, np.array([0, len(values)]))
    found = zip(abs(values[first] - values[second]), (values[first] + values[second]) / 2, counts, strict=True)
    assert sorted(found) == sorted(cycle[:3] for cycle in rainflow.extract_cycles(values) if cycle[0])
    assert (first < second).all()


def test_histogram_and_binned_mean(record):
    recording = record({"x": [0, 1, 1, 8, 6], "y": [1, 2, 6, 10, 20]})
    assert recording.histogram("x", bins=2).values.tolist() == [[0, 4, 3, 0.6, 0.15], [4, 8, 2, 0.4, 0.1]]
    expected = [[0, 2, 3, 2 / 3, 3, math.sqrt(14 / 3), 1, 6], [6, 8, 2, 7, 15, 5, 10, 20]]
    assert recording.binned_mean("x", "y", bins=4).values == approx(np.array(expected))


def test_a_constant(record):
    recording = record([0.1] * 50)
    assert recording.statistics()["del_m4"][0] == 0
    assert recording.histogram("x", bins=3)["count"].tolist() == [0, 50, 0]
    assert recording.worst_cycles("x").empty and not recording.cycles("x")["cycles"].any()
    assert not recording.psd("x")["psd"].any()


def test_a_sines_spectrum_peaks_at_its_frequency_and_holds_its_variance(record):
    frame = record(7 + 3 * np.sin(2 * np.pi * 0.5 * np.arange(1000) / 10), step=0.1).psd("x", segments=4)
    assert frame.attrs["resolution"] == approx(1 / 40)
    assert frame["frequency"][frame["psd"].idxmax()] == approx(0.5)
    assert frame["psd"].sum() / 40 == approx(3**2 / 2)
    assert (frame["normalised"] / frame["frequency"]).sum() / 40 == approx(1)


def test_welch_is_the_mean_of_so_many_periodograms(record):
    values = np.random.default_rng(1).normal(size=83)
    hann = np.sin(np.pi * np.arange(40) / 40) ** 2
    parts = [values[at : at + 40] for at in (0, 20, 40)]
    power = np.mean([abs(np.fft.rfft((part - part.mean()) * hann)) ** 2 for part in parts], axis=0)
    expected = power[1:] * 0.2 / np.sum(hann**2) * np.r_[[2] * 19, 1]
    assert record(values, step=0.2).psd("x", segments=3)["psd"].to_numpy() == approx(expected)


def test_a_spectrum_needs_even_steps_in_its_window(record):
    recording = record(np.sin(np.arange(100)), time=np.r_[:60, 70:110])
    with pytest.raises(UnevenStepsError, match=r"run1.csv: .* uneven: they vary from 1 to 11 s. Resample"):
        recording.psd("x")
    assert recording.psd("x", end=59)["frequency"].max() == recording.resample().psd("x")["frequency"].max() == 0.5
    with pytest.raises(UnevenStepsError, match="deleted between 0 and 2 s"):
        record(np.arange(100) % 2).keep("x", 0, 0).psd("x")


def turbulence(length, speed=10, samples=2**15, step=0.25):
    """Cosines of random phase with IEC 61400-1's S(f) = 4 σ² (L/V) / (1 + 6 f L/V)^(5/3), for σ = 1.5."""
    frequency = np.fft.rfftfreq(samples, step)
    density = 4 * 1.5**2 * length / speed / (1 + 6 * frequency * length / speed) ** (5 / 3)
    terms = np.sqrt(density * samples / step / 2) * np.exp(2j * np.pi * np.random.default_rng(3).random(len(density)))
    return speed + np.fft.irfft(np.r_[0, terms[1:]])


@pytest.mark.parametrize("length", [113.4, 340.2])
def test_the_fitted_length_scale(record, length):
    recording = record({"u [m/s]": turbulence(length)}, step=0.25)
    iec, danish = recording.kaimal("u"), recording.kaimal("u", standard="ds472")
    assert iec.attrs["length"] == approx(length, rel=0.12)
    # The two are one curve, since DS472's length scale is four times the IEC's.
    assert danish.attrs["length"] == approx(4 * iec.attrs["length"], rel=1e-3)
    assert np.mean(recording.psd("u")["psd"] / iec["psd"]) == approx(1, abs=0.06)


def test_a_coarse_turbulence_box_does_not_lengthen_the_fit(record):
    terms = np.fft.rfft(turbulence(340.2, samples=2**16, step=0.1))
    coarse = np.fft.irfft(np.where(np.fft.rfftfreq(2**16, 0.1) < 0.5, terms, 0))
    assert record({"u [m/s]": coarse}, step=0.1).kaimal("u").attrs["length"] == approx(340.2, rel=0.2)


@pytest.mark.parametrize(("standard", "expected"), [("iec", 4 / 7 ** (5 / 3)), ("ds472", 1 / 2.5 ** (5 / 3))])
def test_kaimal_with_a_given_length(record, standard, expected):
    frame = record({"u [m/s]": [8, 12] * 10}).kaimal("u", standard=standard, length=100, segments=1)
    assert frame.iloc[1].tolist() == approx([0.1, expected * 2**2 / 0.1, expected])
    assert frame.attrs == {"length": 100, "fitted": False, "speed": 10, "std": 2}


@pytest.mark.parametrize(
    ("heading", "speed"), [("RotSpeed [rpm]", 12), ("Omega [rad/s]", -0.4 * math.pi), ("Rotor speed [deg/s]", 72)]
)
def test_harmonics(record, heading, speed):
    frame = record({"GenSpeed [rpm]": [900, 900], heading: [0.5 * speed, 1.5 * speed]}).harmonics()
    assert frame["harmonic"].tolist() == ["1P", "3P", "6P"]
    assert frame[["frequency", "low", "high"]].values == approx(np.outer([1, 3, 6], [0.2, 0.1, 0.3]))


def test_harmonics_of_a_channel_that_is_named(record):
    recording = record({"n [rpm]": [6, 6], "RotSpeed [-]": [1, 1]})
    assert recording.rotor_speed is None and recording.harmonics().empty
    assert recording.harmonics("n")["frequency"].tolist() == approx([0.1, 0.3, 0.6])


@pytest.mark.parametrize(
    ("look", "message"),
    [
        (lambda r: r.values("RootMyb"), "Did you mean 'RootMyb"),
        (lambda r: r.values(2, start=5, end=1), "Swap"),
        (lambda r: r.statistics(m=0), "m is 0"),
        (lambda r: r.statistics(rainflow="other"), "astm, windap"),
        (lambda r: r.histogram(2, bins=10**9), "bins"),
        (lambda r: r.psd(2, segments=5000), "fewer segments"),
        (lambda r: r.psd(2, start=200, end=200), "one instant"),
        (lambda r: r.kaimal("GenPwr"), "wind speed in m/s"),
        (lambda r: r.calculate(2, "-", statistic="mean").kaimal(2), "Give the mean wind speed"),
        (lambda r: r.kaimal(2, speed=1e9), "no length scale"),
        (lambda r: r.harmonics("GenPwr"), "unit 'kW'"),
        (lambda r: r.high_pass(r.rotor_speed, 0.05).harmonics(), "swings about zero"),
    ],
)
def test_refusals(turbine, look, message):
    with pytest.raises(InputError, match=f"s1001.outb: .*{message}"):
        look(turbine)


@pytest.mark.parametrize("block", [1, 2, 7, 64])
def test_a_del_is_the_same_however_its_samples_are_cut_into_blocks(record, monkeypatch, block):
    values = np.random.default_rng(block).integers(0, 6, 400).cumsum() % 11.0
    values[:9] = 3
    monkeypatch.setattr(distributions, "BLOCK", block)
    damage = sum(count * size**5 for size, count in rainflow.count_cycles(values))
    assert record(values).statistics("x", m=5, neq=10)["del_m5"].item() == pytest.approx((damage / 10) ** 0.2)
