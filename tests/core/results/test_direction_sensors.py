"""The rose and the envelope of sensors with `Unloaded`, `NoPSF` or an `Axis`."""

from pytest import approx

from support.campaigns import STEADY, column, project_of, swing


def test_each_load_of_a_pair_takes_its_own_psf_and_unloaded_value(tmp_path):
    """The gap closes from 10 to 6, which a PSF of 1.5 makes 4. The side load rises from 0 to 2."""
    runs = {"dlc12_wsp08": {"G": [10, 6, 10], "S": swing(2)}}
    sensors = [{"Name": "Gap", "Nr": "G", "Ultimate": "x", "Unloaded": 10}, {"Name": "Side", "Nr": "S"}]
    sensors.append({"Name": "Fixed", "Nr": "S", "NoPSF": "x"})
    project = project_of(tmp_path, runs, [STEADY | {"PSF": 1.5}], sensors)
    for second, side in (("Side", 3), ("Fixed", 2)):
        largest = column(project.rose("Gap", second), "angle", "max")
        assert [largest[angle] for angle in (0, 90, 180, 270)] == approx([10, side, -4, 0], abs=1e-3)
        corners = project.envelope("Gap", second).sort_values("x")
        assert corners[["x", "y"]].to_numpy().ravel().tolist() == approx([4, side, 10, 0], abs=1e-3)


def test_a_shafts_rose_has_its_bending_moments_and_not_its_torque(tmp_path):
    sizes = {"Fx": 1, "Fy": 1, "Fz": 1, "Mx": 900, "My": 30, "Mz": 40}
    sensor = {"Name": "Hub", "Nr": f"({', '.join(sizes)})", "ExtremeLoad": "x", "Axis": "x"}
    runs = {"dlc12_wsp08": {name: swing(size) for name, size in sizes.items()}}
    project = project_of(tmp_path, runs, sensors=[sensor], units={"My": "kN-m", "Mz": "kN-m"})
    rose = project.rose("Hub", psf=False).set_index("angle")
    assert rose.loc[[0, 90], "max"].tolist() == approx([30, 40], rel=1e-4) and rose["unit"][0] == "kN-m"
