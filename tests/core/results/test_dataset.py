"""A project and a recording as Datasets, and at the end of a cell."""

import numpy as np
import xarray as xr
from pytest import approx

from loadlens.core import Recording, read_sites
from support.campaigns import LIFE, LOAD, STEADY, project_of, swing
from support.results import write_outb

RUNS = {"dlc12_wsp08_wdir010_s1": swing(100), "dlc12_wsp08_s2": swing(200), "dlc12_wsp08_s3": swing(300)}


def saved(dataset, folder):
    dataset.to_netcdf(folder / "saved.nc")
    return xr.load_dataset(folder / "saved.nc")


def test_a_projects_numbers_labels_and_units_survive_a_file(tmp_path):
    listed = [{"file": "dlc12_wsp08_s2", "blade": "stiff", "mean": 3}, {"file": "dlc12_wsp08_wdir010_s1", "blade": 2}]
    project = project_of(tmp_path, RUNS, sensors=[LOAD | {"M": 3.5}], Runs=listed).edit(runs={"dlc12_wsp08_s3": False})
    dataset = project.what_if(years=10).to_xarray()
    again = saved(dataset, tmp_path)
    xr.testing.assert_identical(again, dataset)
    run = again.sel(run="dlc12_wsp08_s2", sensor="Load")
    assert dict(again["del"].sizes) == {"run": 2, "sensor": 1, "m": 7}
    assert run["del"].sel(m=[3.5, 10]).values == approx([200 / 600 ** (1 / m) for m in (3.5, 10)], rel=1e-4)
    assert [run[name].item() for name in ("max", "t_max", "hours", "tag_mean")] == approx([200, 300, LIFE / 4, 3], 1e-4)
    assert (run["max"].units, run["wsp"].units, run["blade"].item()) == ("kN", "m/s", "stiff") and np.isnan(run["wdir"])


def test_a_recording_with_names_that_a_file_refuses(tmp_path):
    channels = {"dM/dt": [1.0, 2, 3], "dM_dt": [4.0, 5, 6], "-Fx": [0.0, 1, 0]}
    recording = Recording(write_outb(tmp_path / "a.outb", [0, 0.5, 1], channels, dict.fromkeys(channels, "kN")))
    again = saved(recording.to_xarray(start=0.5), tmp_path)
    assert {name: (each.long_name, each.units) for name, each in again.items()} == {
        "dM_dt": ("dM/dt", "kN"),
        "dM_dt_": ("dM_dt", "kN"),
        "_Fx": ("-Fx", "kN"),
    }
    assert (again["time"].values.tolist(), again["dM_dt"].values.tolist()) == ([0.5, 1], approx([2, 3], rel=1e-4))


def test_summaries_say_what_is_lacking_and_keep_text_as_text(tmp_path):
    dlc = STEADY | {"WSP": "8/10", "WSP_dist": "Weibull", "Name": "<i>Run"}
    project = project_of(tmp_path, RUNS, [dlc], [LOAD | {"Name": "<b>"}]).what_if(weibull=(8, 2)).edit(psf={"12": 1.2})
    html = project._repr_html_()
    assert (
        all(words in html for words in ("Weibull A 8 m/s", "Edited: psf", "&lt;b&gt;", "10 m/s")) and "<i>" not in html
    )
    assert "caution" in project.to_xarray().attrs
    assert "&lt;T1" in read_sites(("farm.csv", b"turbine,A,k\n<T1,8,2"))._repr_html_()
    assert "0 to 600 s" in project.recording("dlc12_wsp08_s2")._repr_html_()
