import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from loadlens.assets import DEMO
from loadlens.core import init_workbook
from loadlens.core.draft.drafting import draft_workbook
from loadlens.core.draft.glimpses import Glimpse, Glimpses
from loadlens.core.draft.survey import survey_folder
from loadlens.core.formats import open_result
from loadlens.core.model.basis import Distribution
from loadlens.core.model.errors import InputError
from loadlens.core.model.series import Channel
from loadlens.core.workbook import parse_run, read_workbook
from loadlens.core.workbook.channels import horizontal_wind


def channels(*names, unit="kNm"):
    return [Channel(1, "Time", "s"), *(Channel(nr, name, unit) for nr, name in enumerate(names, 2))]


@pytest.fixture(scope="module")
def init(tmp_path_factory):
    """Drafts for empty files, whose channels and mean winds are given. It returns the workbook and all that is said."""

    def init(files=("dlc12_wsp04.outb",), found=None, winds=None):
        def look(_, file):
            return Glimpse("OpenFAST", tuple(found or channels("TwrBsMyt")), 0, 600, 1, (winds or {}).get(file))

        folder = tmp_path_factory.mktemp("draft")
        for file in files:
            (folder / "res" / file).parent.mkdir(parents=True, exist_ok=True)
            (folder / "res" / file).write_text("Time,M\n0,1\n1,2\n" * file.endswith(".csv"))
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(Glimpses, "_look", look)
            draft = draft_workbook(survey_folder(folder / "res"), "res")
        (folder / "first.xlsx").write_bytes(draft.as_bytes("first.xlsx"))
        return read_workbook(folder / "first.xlsx"), " ".join([*draft.notes, *(q.text for q in draft.questions)])

    return init


def signals(basis):
    return {
        sensor.name: [getattr(signal.formula, "key", None) for signal in sensor.signals] for sensor in basis.sensors
    }


def test_the_demo_runs_give_the_demo_plan(init):
    demo = DEMO / "campaign.xlsx"
    results = demo.parent / "res"
    files = [path.relative_to(results).as_posix() for path in results.rglob("*.outb")]
    basis, guesses = init(files, open_result(results / files[0]).channels)
    for case, planned in zip(basis.cases, read_workbook(demo).cases, strict=True):
        assert (case.id, case.fatigue, case.tags[1:]) == (planned.id, planned.fatigue, planned.tags[1:])
        assert case.fatigue or case.psf == planned.psf
    found = signals(basis)
    assert found["BladeRootMy"] == ["RootMyb1", "RootMyb2", "RootMyb3"]
    assert found["TowerBase"] == ["TwrBsFxt", "TwrBsFyt", "TwrBsFzt", "TwrBsMxt", "TwrBsMyt", "TwrBsMzt"]
    slopes = {sensor.name: sensor.m for sensor in basis.sensors if sensor.fatigue}
    assert (slopes["BladeRootMy"], slopes["TowerBaseMy"], basis.power_sensor) == (10, 4, "Power")
    assert (basis.findings, basis.file_pattern, basis.listed_runs) == ((), "", ())
    assert "Vref 50" in guesses


def test_guesses_are_marked_and_facts_are_not(init):
    sheet = openpyxl.load_workbook(init()[0].path)["DLC"]
    psf, speeds = sheet["D2"], sheet["F2"]
    assert (psf.fill.fgColor.rgb, psf.comment.text[:8]) == ("FFFFF2B3", "A guess.")
    assert (speeds.value, speeds.fill.fill_type, speeds.number_format) == ("4", None, "@")


@pytest.mark.parametrize(
    ("name", "tags"),
    [
        ("DLC1p2_NTM{}p5mps_Y00_RS0016010.outb", {"wsp": 7.5, "wdir": 0, "s": 16010}),
        ("DLC_1.2/ws{}_yaw-8_seed2.sel", {"wsp": 7, "wdir": -8, "s": 2}),
        ("1.2/{}ms/run.outb", {"wsp": 7}),
        ("DLC 1.2 wind {} yaw -8 seed 2.outb", {"wsp": 7, "wdir": -8, "s": 2}),
        ("dlc=1.2/wsp={},yaw_error=8,seed=2.outb", {"wsp": 7, "wdir": 8, "s": 2}),
        ("wind_{}/dlc12.csv", {"wsp": 7}),
    ],
)
def test_other_namings_get_a_pattern(init, name, tags):
    basis, guesses = init([name.format(7), name.format(11)])
    assert parse_run(name.format(7), basis.file_pattern) == ("12", tags)
    assert basis.cases[0].tag("wsp").values == (tags["wsp"], tags["wsp"] + 4)
    assert basis.listed_runs == ()
    assert "file_pattern" in guesses


def test_names_that_tell_nothing_get_a_runs_sheet(init):
    winds = {"run_v1.csv": 7.9, "run_v2.csv": 12.2, "run_v4.csv": 8.1, "parked/run_v3.csv": 42.4}
    basis, guesses = init([*winds, "broken.csv"], winds=winds)
    assert {run.file: (run.dlc, run.tags["wsp"]) for run in basis.listed_runs} == {
        "run_v1.csv": ("12", 8),
        "run_v2.csv": ("12", 12),
        "run_v4.csv": ("12", 8),
        "parked/run_v3.csv": ("61", 42),
    }
    assert basis.weibull.mean == pytest.approx(8.5)
    assert "found for broken.csv" in guesses


def test_leading_digits_are_dlcs_unless_they_are_winds(init):
    winds = {"1204a.int": 4, "1206a.int": 6, "1208a.int": 8, "6150a.int": 50, "6150b.int": 50}
    assert {case.id: case.tag("wsp").values for case in init(list(winds), winds=winds)[0].cases} == {
        "12": (4, 6, 8),
        "61": (50,),
    }
    winds = {f"{speed}_{seed}.int": speed for speed in (12, 14) for seed in "ab"}
    assert {case.id: case.tag("wsp").values for case in init(list(winds), winds=winds)[0].cases} == {"12": (12, 14)}


@pytest.mark.parametrize(
    ("speeds", "told"), [((4, 6, 8, 12, 14), True), ((2, 26, 30, 34), False), ((4, 12, 24), False)]
)
def test_a_gap_in_even_wind_steps_is_told(init, speeds, told):
    _, guesses = init([f"dlc12_wsp{speed}.out" for speed in speeds])
    assert ("has no run at 10 m/s" in guesses) == ("a gap" in guesses) == told


def test_a_few_odd_names_are_listed_or_named(init):
    files = ["dlc12_wsp04.out", "dlc12_wsp06.out", "dlc12_wsp08.out", "dlc61_s1.out", "notes.csv"]
    basis, guesses = init(files, winds={"dlc61_s1.out": 49.8})
    assert [(run.file, run.dlc, run.tags) for run in basis.listed_runs] == [("dlc61_s1.out", "61", {"wsp": 50, "s": 1})]
    assert "found for notes.csv" in guesses


def test_runs_without_any_wind_weigh_alike(init):
    basis, guesses = init(["a.csv", "b.csv"])
    (case,) = basis.cases
    assert (case.fatigue, case.ultimate, case.tag("wsp").values) == (True, True, ())
    assert "weigh alike" in guesses


def test_shares_of_variants_and_of_idling_in_the_same_winds(init):
    basis, _ = init([f"dlc{dlc}_wsp{speed}.out" for dlc in ("12a", "12b", "24", "64", "99") for speed in (4, 6)])
    assert [case.tag("dlc").dist for case in basis.cases] == [
        Distribution("share", (0.4875,)),
        Distribution("share", (0.4875,)),
        Distribution("hours", (50,)),
        Distribution("share", (0.025,)),
        None,
    ]


def test_only_a_full_grid_becomes_a_tag(init):
    files = [f"dlc12_wsp{speed}_ye{yaw}_wave{speed}{yaw}.out" for speed in (4, 6) for yaw in (0, 4, 8)]
    basis, guesses = init(files)
    assert [tag.name for tag in basis.cases[0].tags] == ["dlc", "wsp", "ye"]
    assert basis.cases[0].tag("ye").dist.amounts == pytest.approx([1 / 3] * 3)
    assert "'wave' form no full grid" in guesses


def test_hawc2_sensors(corpus, init):
    run = corpus / "workbooks" / "res" / "dlc31_iec61400-1ed3" / "dlc31_wsp25_wdir000_s0000.sel"
    found = open_result(run).channels
    sensors = signals(init(found=found)[0])
    assert (horizontal_wind(found)[0].nr, sensors["TowerBaseMx"], sensors["Pitch"]) == (15, [17], [4, 6, 8])
    assert sensors["BladeRootMx"] == ["Mx coo: blade1", "Mx coo: blade2", "Mx coo: blade3"]


def test_bladed_sensors(init):
    names = [f"Blade {blade} My (Root axes) @ {station}" for blade in (1, 2) for station in (0, 20.2, 61.5)]
    names += [f"{load}T @ {height}" for height in (-15, 0, 80) for load in ("MX", "MY", "MZ", "FX", "FY", "FZ")]
    sensors = signals(init(found=channels(*names))[0])
    assert sensors["BladeRootAxesAt0My"] == ["Blade 1 My (Root axes) @ 0", "Blade 2 My (Root axes) @ 0"]
    assert sensors["TowerAt80"] == [f"{load}T @ 80" for load in ("FX", "FY", "FZ", "MX", "MY", "MZ")]
    assert len(sensors) == 9
    assert "TowerAtMinus15My" in sensors


def test_flex_sensors(init):
    found = [*channels("-Mx11r", "-Mx21r", "Mxt0"), Channel(9, "Vhub", "m/s")]
    assert signals(init(found=found)[0]) == {
        "Wind": ["Vhub"],
        "BladeRootMx": ["-Mx11r", "-Mx21r"],
        "TowerBaseMx": ["Mxt0"],
    }


def test_unknown_channels(init):
    found = [*channels("line tension", "a", "A", unit="kN"), Channel(5, "heave", "m")]
    assert signals(init(found=found)[0]) == {"LineTension": ["line tension"], "A": [3], "A_2": [4]}
    assert signals(init(found=channels("heave", "=1+1", unit="m"))[0]) == {"Heave": ["heave"], "11": ["=1+1"]}


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["Wind1VelY", "Wind1VelZ", "Wind1VelX"], "Wind1VelX:Wind1VelY"),
        (["Wind1VelX", "Wind1VelXY"], "Wind1VelXY"),
        (["WINDSP1", "Nominal wind speed at hub position"], "Nominal wind speed at hub position"),
        (["wind_speed"], "wind_speed"),
        (["Wind direction", "TipSpeed"], None),
    ],
)
def test_wind_channel(names, expected):
    assert (":".join(channel.name for channel in horizontal_wind(channels(*names, unit="m/s"))) or None) == expected


WORDS = ["dlc12", "DLC1p1", "dlc64", "dlc41", "wsp04", "wsp26", "8mps", "wdir350", "wdir0", "s1", "t2", "t3", "idle"]
FILES = st.lists(st.sampled_from(WORDS), min_size=1, max_size=4).map(lambda words: "_".join(words) + ".out")


@settings(max_examples=40)
@given(st.lists(FILES, min_size=1, max_size=8, unique_by=str.lower), st.lists(st.text(max_size=5), max_size=3))
def test_any_folder_gives_a_workbook_that_reads(init, files, names):
    basis, _ = init(files, channels("Fx", *names), dict.fromkeys(files[::2], 9.0))
    assert basis.cases
    assert not [finding for finding in basis.findings if finding.severity != "info" and finding.kind != "question"]


def test_a_draft_replaces_no_file(init):
    path = init()[0].path
    before = path.read_bytes()
    with pytest.raises(InputError, match="never overwrites"):
        init_workbook(path.parent / "res", path)
    assert path.read_bytes() == before
