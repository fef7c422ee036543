import pytest

from loadlens.core.workbook import dlc_id, parse_run, tag_key


@pytest.mark.parametrize("value", ["12", "1.2", 1.2, 12.0, 12, "12.0", "DLC12", " dlc 1.2", "DLC_1_2", "1p2", "1,2"])
def test_spellings_of_an_id(value):
    assert dlc_id(value) == "12"


def test_an_id_keeps_its_letters():
    assert [dlc_id(text) for text in ("DLC2.2B", "22p", "2p2p", "1.10")] == ["22b", "22p", "22p", "110"]


@pytest.mark.parametrize(
    ("path", "dlc", "tags"),
    [
        ("DLC12/dlc12_wsp04_wdir350_s1001", "12", {"wsp": 4, "wdir": 350, "s": 1001}),
        ("DLC99\\DLC22b_WSP04_wdir000", "22b", {"wsp": 4, "wdir": 0}),
        ("dlc1.2_wsp11.4_wdir-10_seed3", "12", {"wsp": 11.4, "wdir": -10, "s": 3}),
        ("iea15_dlc1p2_wsp_7p5_wdirm08_ye10_final", "12", {"wsp": 7.5, "wdir": -8, "ye": 10}),
        ("dlc12_wsp04_faultpitch2_wave_dir030", "12", {"wsp": 4, "fault": "pitch2", "wave_dir": 30}),
        ("dlc12_wsp04_fault_grid", "12", {"wsp": 4, "fault": "grid"}),
        ("all#dlc12_wsp04", "12", {"wsp": 4}),
        ("dlc61_wsp70ms_wdir350deg_yawm8", "61", {"wsp": 70, "wdir": 350, "yaw": -8}),
        ("dlc12_wsp11,4_wdir350 - Copy", "12", {"wsp": 11.4, "wdir": 350}),
        ("dlc12_wdir350.T1_wsp4-6", "12", {"wdir": 350}),
        ("dlc81", "81", {}),
    ],
)
def test_default_naming(path, dlc, tags):
    assert parse_run(path, "", ("dlc", "wsp", "wdir", "fault", "wave_dir")) == (dlc, tags)


@pytest.mark.parametrize("path", ["notes", "DLC12/run_wsp04", "dlc_wsp04", "middlc12_wsp04"])
def test_other_names_do_not_match(path):
    assert parse_run(path, "") is None


def test_a_pattern_reads_the_whole_path():
    pattern = r"(?P<site>\w+)/DLC(?P<dlc>\dp\d)_(?P<turb>[a-z]+)(?P<WSP>[\dp]+)mps(_RS(?P<seed>\d+))?"
    tags = {"site": "north", "turb": "ntm", "wsp": 7.0}
    assert parse_run("North/DLC1p1_NTM7p0mps_RS0016010.outb", pattern) == ("11", tags | {"s": 16010})
    assert parse_run("North/dlc1p1_NTM7p0mps.outb", pattern) == ("11", tags)
    assert parse_run("North/DLC1p1_NTM7p0p1mps.outb", pattern) is None
    assert parse_run("North/other.outb", pattern) is None


def test_keys():
    assert tag_key("wdir", -10.0) == tag_key("wdir", "350") == 350
    assert tag_key("wdir", -1e-9) == tag_key("yaw", 360.0) == 0
    assert tag_key("wdir", -8.1) == tag_key("wdir", 351.9)
    assert tag_key("wsp", 0.7 * 42.5) == 29.75
    assert tag_key("shear", -10.0) == -10
    assert tag_key("fault", "Grid") == "grid"
    assert tag_key("dlc", 1.2) == "12"
