import pytest

from loadlens.core.formats import open_result
from loadlens.core.model.series import Channel
from support.formats import cut, everything, flex, is_truncated, labels, refusal

VALUES = [[5, -10, 15, -20, 25, 0], [2, 4, 6, 10, 16, 26]]
HEADING = "Sensor list\n No   forst  offset  korr. c  Volt    Unit   Navn    Beskrivelse\n"
SENSORS = (
    HEADING + "   7    1.0    0.0    0.00      1.0    deg    bea1 an shaft_rot angle\n"
    "  5  1.000   0.000      1.00     0.00       m Unused\n"
    "  3  1.000   0.000      1.00     0.00     m/s WSP_gl._ Free wind\n"
)


@pytest.mark.parametrize(("name", "version"), [("run.int", 0), ("run.res", 2), ("run.res", 3), ("run.flx5", 0)])
def test_versions_differ_in_their_order(tmp_path, name, version):
    series = open_result(flex(tmp_path / name, version))
    assert series.time.tolist() == [1, 1.25, 1.5, 1.75, 2, 2.25]
    assert everything(series).tolist() == VALUES
    assert series.channels == (Channel(3, "Sensor 3"), Channel(7, "Sensor 7"))


@pytest.mark.parametrize("name", ["sensor", "Sensor", "run.Sensor", "Sensor_run"])
def test_sensors_are_matched_by_number(tmp_path, name):
    (tmp_path / name).write_text(SENSORS)
    series = open_result(flex(tmp_path / "run.int"))
    assert series.channels == (
        Channel(3, "WSP_gl._", "m/s", "Free wind"),
        Channel(7, "bea1 an", "deg", "shaft_rot angle"),
    )
    assert not series.warnings


def test_a_run_prefers_its_own_sensor_file_and_its_lines_need_no_columns(tmp_path):
    (tmp_path / "sensor").write_text(SENSORS)
    (tmp_path / "run.Sensor").write_text(HEADING + "3 1 0 0 1 [kNm] TowerBottomMx Tower\n7\t1\t0\t0\t1\tkN\tFy\n")
    assert labels(open_result(flex(tmp_path / "run.int"))) == [("TowerBottomMx", "kNm"), ("Fy", "kN")]


def test_doubts_about_the_sensor_file_are_told(tmp_path):
    (tmp_path / "sensor").write_text(HEADING + "3 2.5 0 0 1 kNm Mx\n")
    series = open_result(flex(tmp_path / "run.int"))
    assert "does not list sensor 7" in series.warnings[0]
    assert "gain or offset, which is not applied, for sensor 3" in series.warnings[1]
    assert everything(series).tolist() == VALUES


def test_a_cut_file_is_read_only_if_it_holds_step_after_step(tmp_path):
    series = open_result(cut(flex(tmp_path / "run.int"), 1))
    assert everything(series).tolist() == [row[:5] for row in VALUES]
    assert is_truncated(series)
    assert "truncated" in refusal(cut(flex(tmp_path / "run.int", 3), 1))
    assert "no samples" in refusal(cut(flex(tmp_path / "run.int"), 24))


def test_version_12_is_refused_by_name(tmp_path):
    assert "version 12" in refusal(flex(tmp_path / "run.res", 12))


def test_a_sensor_file_is_refused_by_name(tmp_path):
    (tmp_path / "sensor").write_text("Sensor list\nNo\n  1  1.000   0.000      1.00     0.00 s       Time\n")
    assert "Flex sensor file" in refusal(tmp_path / "sensor")
