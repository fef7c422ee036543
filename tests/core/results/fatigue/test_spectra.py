"""Markov matrices, collectives and load durations against histograms of the raw cycles and samples."""

import numpy as np
import pytest
from pytest import approx

from loadlens.core import InputError
from support.campaigns import LIFE, LOAD, STEADY, cycles, project_of, swing


def lifetime_cycles(mixed, channel, dlc="", **climate):
    weights = {run: weight for run, weight in mixed.weights(**climate).items() if run.startswith(f"dlc{dlc}")}
    return np.hstack([cycles(mixed.runs[run][channel]) * [[1], [1], [weight]] for run, weight in weights.items()])


def edges(frame):
    return [*frame["lower"], frame["upper"].iloc[-1]]


def assert_matrix(matrix, ranges, means, counts):
    expected = [
        counts[
            (cell.range_lower <= ranges)
            & (ranges < cell.range_upper)
            & (cell.mean_lower <= means)
            & (means < cell.mean_upper)
        ].sum()
        for cell in matrix.itertuples()
    ]
    assert matrix["cycles"].tolist() == approx(expected)
    assert matrix["cycles"].sum() == approx(counts.sum())


@pytest.mark.parametrize("bins", [None, 7, "stored", 1000])
def test_markov_matrix(mixed, climate, bins):
    matrix = mixed.project.what_if(psf_fatigue=1.25, **climate).markov("My", bins=bins)
    ranges, means, counts = lifetime_cycles(mixed, "My", **climate)
    assert_matrix(matrix, 1.25 * ranges, 1.25 * means, counts)


def test_a_runs_own_matrix_has_no_weight_and_no_factor(mixed):
    run = "dlc61_wsp50_wdir000_s2"
    assert_matrix(
        mixed.project.what_if(psf_fatigue=2).edit(m={"Blade": 4}).markov("Blade", run=run),
        *cycles(mixed.runs[run]["B3"]),
    )


def test_no_blade_is_chosen_by_chance_where_none_governs(mixed):
    project = mixed.project.edit(lult={"Blade": 1})
    for run in (None, "dlc61_wsp50_wdir000_s2"):
        with pytest.raises(InputError, match="reaches its Lult"):
            project.markov("Blade", run=run)


def test_the_collective_is_the_governing_channels_with_the_workbooks_behind_it(mixed):
    light = {"weibull": (3.0, 3.0)}
    project = mixed.project.edit(m={"Blade": 4}).what_if(psf_fatigue=1.25, **light)
    found = project.collective("Blade")
    assert len(found) == 46
    for name, (ranges, _, counts) in (
        ("cumulative", lifetime_cycles(mixed, "B1", **light)),
        ("reference", lifetime_cycles(mixed, "B3")),
    ):
        assert found[name].tolist() == approx([counts[1.25 * ranges >= lower].sum() for lower in found["lower"]])


def test_the_collective_by_dlc(mixed, climate):
    found = mixed.project.what_if(**climate).collective("My", by="dlc", bins=10)
    assert found["dlc"].tolist() == ["12"] * 10 + ["41"] * 10
    for dlc, own in found.groupby("dlc"):
        ranges, _, counts = lifetime_cycles(mixed, "My", dlc, **climate)
        assert own["cycles"].tolist() == approx(np.histogram(ranges, edges(own), weights=counts)[0])


def test_mean_damage_gives_each_channel_an_equal_part(mixed):
    found = mixed.project.what_if(channels="mean").collective("Blade")
    ranges, _, counts = np.hstack([lifetime_cycles(mixed, blade) for blade in mixed.BLADES])
    assert found["cycles"].tolist() == approx(np.histogram(ranges, edges(found), weights=counts / 3)[0])


def test_no_bins_sets_the_resolution_and_goodman_plays_no_part(tmp_path):
    project = project_of(tmp_path, {"dlc12_wsp08": swing(10)}, sensors=[LOAD | {"Lult": 10}], variables={"no_bins": 5})
    found = project.collective("Load")
    assert len(found) == len(project.ldd("Load")) == 5
    assert found.query("lower <= 10 < upper")["cycles"].tolist() == approx([LIFE * 6])


@pytest.mark.parametrize("absolute", [False, True])
def test_load_duration_pools_the_channels(mixed, climate, absolute):
    found = mixed.project.what_if(psf_fatigue=1.25, **climate).ldd("Blade", absolute=absolute)
    part, expected = np.array([0.5, *[1] * 199, 0.5]) / 200, 0
    for run, weight in mixed.weights(**climate).items():
        for blade in mixed.BLADES:
            levels = 1.25 * mixed.runs[run][blade]
            hours = part * weight * mixed.seconds[run] / 3600 / 3
            expected += np.histogram(abs(levels) if absolute else levels, edges(found), weights=hours)[0]
    assert found["hours"].tolist() == approx(expected, rel=1e-4)
    assert found["hours"].sum() == approx(expected.sum())


@pytest.mark.parametrize(
    ("absolute", "light", "strong"),
    [(False, [-8, 0.75 * -2 + 0.25 * 10, 12], [-6, -4, -2]), (True, [0, 0.75 * 10 / 3 + 0.25 * 10, 12], [2, 4, 6])],
)
def test_load_duration_by_wind(tmp_path, absolute, light, strong):
    runs = {"dlc12_wsp06": [-4, 0, 1], "dlc64_wsp06": [4, 5, 6], "dlc12_wsp10": [-1, -2, -3], "dlc13_wsp06": swing(99)}
    rows = [
        STEADY | {"DLC_dist": 60, "WSP": "6/10", "WSP_dist": "50/50"},
        STEADY | {"DLC": "64", "DLC_dist": 10, "WSP": 6},
        {"DLC": "13", "Load": "U", "WSP": 6},
    ]
    found = project_of(tmp_path, runs, rows, variables={"psf_fatigue": 2}).ldd("Load", by="wsp", absolute=absolute)
    expected = np.array([[6, 0.4 * LIFE, *light], [10, 0.3 * LIFE, *strong]])
    assert found[["wsp", "hours", "min", "mean", "max"]].to_numpy() == approx(expected)


@pytest.mark.parametrize("level", [0, 7, -7])
@pytest.mark.parametrize("absolute", [False, True])
def test_a_constant_load_spends_the_lifetime_at_its_level(tmp_path, level, absolute):
    found = project_of(tmp_path, {"dlc12_wsp08": [level] * 3}).ldd("Load", absolute=absolute).query("hours > 0")
    expected = abs(level) if absolute else level
    assert found[["lower", "upper", "hours"]].to_numpy() == approx(np.array([[expected, expected, LIFE]]), abs=1e-6)


@pytest.mark.parametrize("method", ["markov", "collective", "ldd"])
def test_a_spectrum_needs_a_fatigue_dlc(mixed, method):
    with pytest.raises(InputError, match="DLC with F under Load"):
        getattr(mixed.project.edit(dlcs={"12": False, "41": False}), method)("My")
