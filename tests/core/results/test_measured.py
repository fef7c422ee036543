"""Measured records, binned by their mean wind."""

import numpy as np
import pytest
from pytest import approx

from loadlens.core import InputError, Project, init_workbook
from support.campaigns import LIFE, LOAD, column, wind_probability, write_campaign
from support.folders import weis_folder, write_record

#: Mean wind, turbulence intensity and load range. The last is beyond the bins.
RECORDS = [(5.2, 0.10, 500), (6.4, 0.10, 700), (6.9, 0.16, 600), (7.0, 0.02, 800), (12.0, 0.1, 9000)]
MEASURED = {"DLC": "12", "Load": "F", "WSP": "6/8", "WSP_dist": "Weibull", "Measured": "x"}
SENSORS = [LOAD | {"Name": "TowerBaseMy", "Nr": "TwrBsMyt"}, {"Name": "Wind", "Nr": "WindSpeed", "Statistic": "x"}]


def one_hz(*ranges, cycles=1.5):
    return (np.mean([cycles * size**4 for size in ranges]) / 600) ** 0.25


@pytest.fixture(scope="module")
def prototype(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prototype")
    for number, record in enumerate(RECORDS):
        write_record(folder / "res", number, *record)
    return Project(write_campaign(folder, [], [MEASURED], SENSORS, {"min_records": 2}))


def test_each_bin_is_weighted_as_ever(prototype):
    hours = LIFE * wind_probability(5, 7), LIFE * wind_probability(7, 9)
    damage = 3600 * (hours[0] * one_hz(500, 700, 600) ** 4 + hours[1] * one_hz(800) ** 4)
    assert prototype.fatigue()["del"].item() == approx((damage / 1e7) ** 0.25, rel=1e-9)
    assert column(prototype.weights(), "run", "hours")["proto_0004"] == 0


def test_the_capture_matrix_marks_thin_bins(prototype):
    filled = prototype.capture_matrix().query("records > 0")
    rows = filled[["wsp", "ti_lower", "ti_upper", "records", "thin"]].to_numpy().tolist()
    assert rows == [[6, 0.09, 0.11, 2, False], [6, 0.15, 0.17, 1, False], [8, 0, 0.03, 1, True]]
    assert "DLC 12 at 8 m/s" in " ".join(prototype.cautions())
    assert prototype.check()["message"].str.contains("proto_0004").any()


def test_binned_loads_and_their_scatter(prototype):
    first, second = prototype.binned().to_dict("records")
    assert (first["records"], first["wind"], first["ti"]) == approx((3, 18.5 / 3, 0.12))
    assert (first["mean"], first["mean_scatter"], first["del"]) == approx((300, 50, one_hz(500, 700, 600)))
    assert first["del_scatter"] == approx(np.std([one_hz(size) for size in (500, 700, 600)], ddof=1))
    assert second["thin"] and np.isnan(second["del_scatter"])


def test_an_excluded_record_leaves_its_bin(prototype):
    binned = prototype.edit(runs={"proto_0001": False}).binned()
    assert binned["del"].tolist() == approx([one_hz(500, 600), one_hz(800)])


def test_measured_beside_simulated(prototype, tmp_path):
    init_workbook(weis_folder(tmp_path / "res"), tmp_path / "simulated.yaml")
    frame = prototype.compare_bins(Project(tmp_path / "simulated.yaml")).query("quantity == 'del'").set_index("wsp")
    assert frame.loc[6, "ratio"] == approx(one_hz(611, 612, cycles=1) / one_hz(500, 700, 600))
    assert frame["runs_base"].to_dict() == {6: 3, 8: 1, 10: 0}
    assert frame["thin"].tolist() == [False, True, True]


def test_init_takes_a_loggers_files_for_records(tmp_path):
    for number, record in enumerate(RECORDS[:4]):
        write_record(tmp_path / "res", number, *record)
    assert "Are they measured records of DLC 12" in init_workbook(tmp_path / "res", tmp_path / "first.xlsx")[-1]
    write_record(tmp_path / "res", 9, 5.1)
    assert column(Project(tmp_path / "first.xlsx").binned(), "wsp", "records") == {5: 2, 6: 1, 7: 2}


def test_records_need_a_wind_sensor_and_the_matrix_needs_records(tmp_path):
    write_record(tmp_path / "res", 0, 6)
    with pytest.raises(InputError, match="wind_sensor"):
        Project(write_campaign(tmp_path, [], [MEASURED], SENSORS[:1]))
    with pytest.raises(InputError, match="has no measured DLC"):
        Project(write_campaign(tmp_path / "simulated", ["dlc12_wsp08"])).capture_matrix()
