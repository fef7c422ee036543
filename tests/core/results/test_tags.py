"""Damage shares and extremes by any tag."""

import numpy as np
import pytest
from pytest import approx

from loadlens.core import InputError
from support.campaigns import STEADY, column, project_of, swing


@pytest.mark.parametrize("channels", ["worst", "mean"])
def test_shares_by_direction(mixed, climate, channels):
    by_blade = [mixed.damage(blade, 10, **climate) for blade in mixed.BLADES]
    counted = by_blade if channels == "mean" else [max(by_blade, key=lambda runs: sum(runs.values()))]
    sums = {
        wdir: sum(d for runs in counted for run, d in runs.items() if mixed.tags[run][2] == wdir) for wdir in (0, 10)
    }
    frame = mixed.project.what_if(channels=channels, **climate).fatigue("Blade", by="Wdir")
    assert column(frame, "wdir", "share") == approx({wdir: own / sum(sums.values()) for wdir, own in sums.items()})


def test_runs_that_lack_the_tag_have_a_row_and_texts_are_values_too(tmp_path):
    runs = {"dlc12_wsp08_faultpitch": swing(1), "dlc12_wsp08_faultgrid": swing(2), "dlc41_wsp08": swing(3)}
    dlcs = [STEADY | {"Fault": "pitch/grid", "Fault_dist": "50/50"}, STEADY | {"DLC": "41"}]
    frame = project_of(tmp_path, runs, dlcs).fatigue(by="fault")
    assert frame["fault"].tolist()[:2] == ["grid", "pitch"] and frame["fault"].isna().tolist()[2]
    assert frame["share"].tolist() == approx(np.array([8, 0.5, 81]) / 89.5)


def test_extremes_by_direction_by_wind_speed_and_by_bin(mixed):
    def highest(place, value):
        return max(
            psf * mixed.runs[run]["Mx"].max() for run, psf in mixed.psf.items() if mixed.tags[run][place] == value
        )

    def found(by, key):
        return column(mixed.project.extremes("Mx", by=by).query("kind == 'max'"), key, "value")

    assert found("wdir", "wdir") == approx({wdir: highest(2, wdir) for wdir in (0, 10)})
    assert found("wsp", "wsp") == found("bin", "wsp") == approx({wsp: highest(1, wsp) for wsp in (6, 14, 50)})


def test_a_group_keeps_its_dlcs_characteristic_method(tmp_path):
    runs = {"dlc12_wsp08_hs1_s1": swing(10), "dlc12_wsp08_hs1_s2": swing(20), "dlc12_wsp08_hs2_s1": swing(12)}
    project = project_of(tmp_path, runs, [STEADY | {"Load": "U_mw", "PSF": 2, "Hs": "1/2", "Hs_dist": None}])
    assert column(project.extremes(by="hs").query("kind == 'max'"), "hs", "value") == approx({1: 30, 2: 24})


def test_an_unknown_tag_lists_the_known(mixed):
    with pytest.raises(InputError, match=r"by is 'wdr', but must be one of: dlc, wsp, bin, run, wdir, s\. Did you"):
        mixed.project.extremes(by="wdr")


def test_a_dlc_with_no_wind_speeds_and_no_run_is_missing(tmp_path):
    sensors = [{"Name": "Load", "Nr": "M", "Allowed_max": 1e9}]
    project = project_of(tmp_path, ["dlc12_wsp08"], [STEADY, {"DLC": "81", "Load": "U"}], sensors)
    assert "1 planned case has no usable run: DLC 81" in project.margins()["problem"].item()
