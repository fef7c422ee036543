"""Load roses and envelopes against projections of the raw samples."""

import numpy as np
import pytest
from pytest import approx
from scipy.spatial import ConvexHull

from loadlens.core import InputError
from support.campaigns import LIFE, LOAD, STEADY, damage, project_of, swing


@pytest.mark.parametrize(("sensor", "neq"), [("Mx", 1e6), ("Base", 1e7)])
def test_rose(mixed, climate, sensor, neq):
    rose = mixed.project.what_if(psf_fatigue=1.25, **climate).rose(sensor)
    assert rose["angle"].tolist() == list(range(0, 360, 15))
    for row in rose.to_dict("records"):
        theta = np.radians(row["angle"])
        along = {run: own["Mx"] * np.cos(theta) + own["My"] * np.sin(theta) for run, own in mixed.runs.items()}
        total = sum(weight * damage(along[run], 4) for run, weight in mixed.weights(**climate).items())
        assert row["del"] == approx(1.25 * (total / neq) ** 0.25)
        value, run = max((psf * along[run].max(), run) for run, psf in mixed.psf.items())
        time = along[run].argmax() * mixed.seconds[run] / 200
        assert [row["max"], row["run"], row["time"]] == approx([value, run, time])


@pytest.mark.parametrize("psf", [True, False])
def test_envelope(mixed, psf):
    factors = {run: factor if psf else 1 for run, factor in mixed.psf.items()}
    points = np.hstack([[factors[run] * mixed.runs[run][name] for name in ("Mx", "My")] for run in factors]).T
    corners = ConvexHull(points).vertices
    corners = np.roll(corners, -points[corners, 0].argmin())
    found = mixed.project.envelope("Mx", psf=psf)
    assert found[["x", "y"]].to_numpy() == approx(points[corners])
    assert found["run"].tolist() == [list(factors)[corner // 201] for corner in corners]
    assert found["time"].tolist() == approx(
        [mixed.seconds[r] * (c % 201) / 200 for r, c in zip(found["run"], corners, strict=True)]
    )


def test_a_rose_is_averaged_like_the_extremes_but_the_envelope_is_not(tmp_path):
    runs = {f"dlc12_wsp08_s{size}": {"M": swing(size), "N": [0, 0, 1]} for size in (10, 30)}
    project = project_of(tmp_path, runs, [STEADY | {"Load": "U_mw"}], [LOAD, LOAD | {"Name": "Side", "Nr": "N"}])
    rose = project.rose("Load", "Side")
    assert rose[["max", "problem"]].iloc[0].tolist() == [20, None]
    assert rose["del"].isna().all()
    assert project.envelope("Load", "Side")["x"].max() == 30


def test_blades_are_paired_one_by_one_and_without_goodman(tmp_path):
    run = {"X1": swing(4), "Y1": swing(0), "X2": swing(0), "Y2": swing(3)}
    sensors = [LOAD | {"Name": "X", "Nr": "(X1, X2)", "M": 1, "Lult": 5}, LOAD | {"Name": "Y", "Nr": "(Y1, Y2)"}]
    project = project_of(tmp_path, {"dlc12_wsp08": run}, sensors=sensors)
    for channels, ranges in (("worst", [4, 4 * 0.5**0.5, 3]), ("mean", [2, 3.5 * 0.5**0.5, 1.5])):
        rose = project.what_if(channels=channels).rose("X", "Y").set_index("angle")
        assert rose["del"][[0, 45, 90]].tolist() == approx([size * LIFE * 6 / 1e7 for size in ranges])


def test_pairs_that_cannot_work(tmp_path, mixed):
    run = {"M": swing(1), "N": swing(2)}
    sensors = [LOAD, LOAD | {"Name": "Moment", "Nr": "N"}]
    project = project_of(tmp_path, {"dlc12_wsp08": run}, sensors=sensors, units={"N": "kN-m"})
    with pytest.raises(InputError, match="Load is in kN and Moment is in kN-m"):
        project.rose("Load", "Moment")
    assert project.envelope("Load", "Moment")[["x", "y"]].to_numpy().tolist() == [[0, 0], [1, 2]]
    with pytest.raises(InputError, match="Load has no Pair"):
        project.rose("Load")
    with pytest.raises(InputError, match=r"Blade has 3 channel\(s\) and My has 1"):
        mixed.project.envelope("Blade", "My")
