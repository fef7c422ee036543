"""Tags from the input files and from the data, and what is asked where nothing tells."""

import math
import struct

import openpyxl
import pytest
from pytest import approx

from loadlens.core import Project, init_workbook
from loadlens.core.draft.corrections import Corrections, RunRule
from loadlens.core.draft.drafting import draft_workbook
from loadlens.core.draft.input_files import InputFiles
from loadlens.core.draft.preview import preview
from loadlens.core.draft.survey import survey_folder
from support.campaigns import LOAD, column, swing, wind_probability, write_campaign, write_run
from support.folders import CASES, tower_del, weis_folder, write_record, write_simulation

FST = '60.0   TStart  - Time to begin tabular output (s)\n1  CompInflow - switch\n"{}"    InflowFile - Name of file\n'
INFLOW = """{kind}   WindType  - switch
  {heading}   PropagationDir - Direction (degrees)
  12   HWindSpeed - Horizontal wind speed (m/s)
"wind/w.wnd"  Filename_Uni - Filename of time series data
"wind\\w.bts"  FileName_BTS - Name of the Full field wind file
"""
TURBSIM = '  4711  RandSeed1 - First random seed\n"{}"  IEC_WindType - IEC turbulence type\n 14.0  URef - Mean wind\n'
HTC = """begin wind ;
  density 1.225;
;  wsp 4;
  wsp 18 ; mean
  windfield_rotations -10 0 0;
  begin mann;
    create_turb_parameters 29.4 1.0 3.7 1005 1.0;
  end mann;
end wind;
exit;
begin wind; wsp 3;
"""
BLADED = f"MSTART WINDSEL\nWMODEL\t3\nUBAR\t 16\nWDIR\t {math.radians(8)}\nMEND\n"


def told(folder, files, run="run.outb"):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    inputs = InputFiles(folder, [name for name in files if name.lower().endswith((".fst", ".htc", ".$pj"))], str)
    return inputs.told(run.rpartition(".")[0], run), list(inputs.faults)


@pytest.mark.parametrize(
    ("kind", "wind", "tags", "situation"),
    [
        (1, {}, {"wsp": 12}, ""),
        (2, {"wind/w.wnd": "! Time Speed Dir\n0 9.5 0 0\n10 9.5 0 0\n"}, {"wsp": 9.5}, ""),
        (3, {"wind/w.inp": TURBSIM.format("NTM")}, {"wsp": 14, "s": 4711}, "12"),
        (3, {"wind/w.inp": TURBSIM.format("1ETM")}, {"wsp": 14, "s": 4711}, "13"),
        (3, {"wind/w.inp": TURBSIM.format("2EWM50")}, {"wsp": 42.5, "s": 4711}, "61"),
        (3, {"wind/w.bts": struct.pack("<h4i4f", 8, 3, 3, 0, 100, 1, 1, 0.05, 11.4)}, {"wsp": 11.4}, ""),
    ],
)
def test_openfast_inputs(tmp_path, kind, wind, tags, situation):
    files = {"run.fst": FST.format("inflow.dat"), "inflow.dat": INFLOW.format(kind=kind, heading=8), **wind}
    found, faults = told(tmp_path, files)
    assert (found.tags, found.start, found.situation, faults) == (tags | {"wdir": 8}, 60, situation, [])


def test_an_input_that_is_gone_is_named(tmp_path):
    found, [fault] = told(tmp_path, {"run.fst": FST.format("inflow.dat")})
    assert found is None and "inflow.dat" in fault


def test_hawc2_and_bladed_inputs(tmp_path):
    assert told(tmp_path, {"htc/a/run.htc": HTC}, "res/a/run.sel")[0].tags == {"wsp": 18, "wdir": -10, "s": 1005}
    assert told(tmp_path, {"b/run.$PJ": BLADED}, "b/run.$TE")[0].tags == {"wsp": 16, "wdir": 8}


def test_extreme_turbulence_that_only_turbsim_tells_stays_out_of_fatigue(tmp_path):
    for number, (dlc, wind, _, seed) in enumerate(CASES):
        folder = write_simulation(tmp_path / "res" / f"c{number}" / "run.outb", wind, seed).parent
        kind = {"1.2": "NTM", "1.3": "1ETM", "6.1": "1EWM50"}[dlc]
        files = {"run.fst": FST.replace("60.0", "0").format("i.dat"), "i.dat": INFLOW.format(kind=3, heading=0)}
        told(folder, files | {"wind/w.inp": TURBSIM.format(kind).replace("14.0", str(wind)).replace("4711", str(seed))})
    notes = " ".join(init_workbook(tmp_path / "res", tmp_path / "first.yaml"))
    assert "The wind speed comes from the input files" in notes and "Are they of DLC 13" in notes
    assert column(Project(tmp_path / "first.yaml").fatigue(), "sensor", "del")["TowerBaseMy"] == approx(tower_del())


def test_with_only_the_data_the_wind_is_the_horizontal_speed_and_the_dlc_is_asked(tmp_path):
    draft = draft_workbook(survey_folder(weis_folder(tmp_path, None)), ".")
    assert [(run.dlc, run.tags["wsp"]) for run in draft.runs] == [
        ("61" if w == 50 else "12", w) for _, w, _, _ in CASES
    ]
    assert "Nothing tells the DLC of 7 runs" in draft.questions[0].text
    assert "extreme wind or turbulence" in draft.questions[0].text


@pytest.mark.parametrize("name", ["LC{}/run_{:04.1f}_{}", "dlc{0}/{0}_{1}_s{2}"])
def test_a_bare_number_is_taken_for_the_wind_and_asked_about_where_no_channel_confirms_it(tmp_path, name):
    for dlc, wind, _, seed in CASES:
        write_run(tmp_path, name.format(dlc.replace(".", ""), wind, seed), swing(wind))
    draft = draft_workbook(survey_folder(tmp_path / "res"), "res")
    assert sorted(run.tags["wsp"] for run in draft.runs) == [wind for _, wind, _, _ in CASES]
    assert ["its wind speed?" in question.text for question in draft.questions] == [True]


def test_two_designs_in_one_folder_are_asked_about(tmp_path):
    for design in ("old", "new"):
        weis_folder(tmp_path / design, None, name="dlc{dlc}_wsp{wind}_s{seed}")
    [question] = draft_workbook(survey_folder(tmp_path), ".").questions
    assert "new/dlc1.2_wsp10_s11.outb and old/dlc1.2_wsp10_s11.outb have the same name and tags" in question.text


def test_an_odd_run_of_another_dlc_leaves_the_directions_of_production_their_shares(tmp_path):
    cases = [("1.2", 8, heading, seed) for heading, seed in ((-8, 1), (0, 1), (0, 2), (0, 3), (8, 1))]
    write_simulation(weis_folder(tmp_path, cases=[*cases, ("1.3", 8, 0, 1)]) / "dlc13_wsp20.outb", 20)
    assert draft_workbook(survey_folder(tmp_path), ".").sheets["DLC"].rows[0]["Wdir_dist"].value == "25/50/25"


def test_an_open_question_withholds_the_verdict(tmp_path):
    def verdict(answer):
        book = openpyxl.load_workbook(
            write_campaign(tmp_path / answer, ["dlc12_wsp08"], sensors=[LOAD | {"Allowed_DEL": 1e9}])
        )
        sheet = book.create_sheet("Questions")
        for row in (["Question", "Confirmed"], ["Are they of DLC 12?", answer]):
            sheet.append(row)
        book.save(tmp_path / answer / "asked.xlsx")
        return Project(tmp_path / answer / "asked.xlsx").margins()["exceeded"].tolist()

    assert (verdict("no"), verdict("yes")) == ([None], [False])


CORRECTIONS = Corrections(
    runs=(RunRule("dlc", "1.3", path="iea15_06.outb"), RunRule("exclude", "x", words="15_00")),
    dlcs={"12": {"DLC_dist": "50"}},
    variables={"Vref": "", "weibull_a": "8", "weibull_k": "2.5"},
    sensors={
        "TowerBaseMy": {"Name": "Tower", "M": "5"},
        "Twice": {"Expression": "2 * Tower", "Fatigue": "x", "M": "5"},
    },
    dropped=("BladeRootMy",),
)


def test_the_preview_of_a_corrected_draft_is_what_its_workbook_gives(tmp_path):
    survey = survey_folder(weis_folder(tmp_path / "res", None))
    draft = draft_workbook(survey, "res", CORRECTIONS)
    seen = preview(survey, draft, tmp_path / "first.xlsx")
    (tmp_path / "first.xlsx").write_bytes(draft.as_bytes("first.xlsx"))
    project, expected = Project(tmp_path / "first.xlsx"), tower_del(CASES[1:], m=5, a=8, k=2.5) * 0.5**0.2
    assert column(project.fatigue(), "sensor", "del") == approx({"Tower": expected, "Twice": 2 * expected})
    assert (seen.coverage, project.coverage) == approx([0.5 * wind_probability(5, 11, 8, 2.5)] * 2)
    assert seen.bins["runs"].tolist() == [1, 2, 2, 1, 1] and not seen.faults


@pytest.mark.parametrize(
    ("corrections", "message"),
    [
        ({"dlcs": {"13": {"PSF": "high"}}}, "DLC 13, PSF: 'high' is neither"),
        ({"dlcs": {"12": {"Settling": "600"}}}, "DLC 12, Settling: that leaves nothing"),
        ({"variables": {"lifetime": "-1"}}, "lifetime: -1 must be above 0"),
        ({"sensors": {"Wind": {"Nr": "Wnd"}}}, "The sensor Wind, Nr: in the runs, no channel is named 'Wnd'"),
        ({"dropped": ["Wind", "TowerBaseMy", "BladeRootMy"]}, "Sensors: there is none"),
    ],
)
def test_a_fault_is_told_by_its_row_and_column(tmp_path, corrections, message):
    survey = survey_folder(weis_folder(tmp_path))
    [fault] = preview(survey, draft_workbook(survey, ".", Corrections.of(corrections)), tmp_path / "a.xlsx").faults
    assert str(fault).startswith(message)


def test_records_beside_simulations_stay_out_of_the_lifetime(tmp_path):
    weis_folder(tmp_path / "res" / "sim")
    for number, wind in enumerate((5.6, 6.2, 7.1, 8.3)):
        write_record(tmp_path / "res" / "proto", number, wind, wind_channel="Wind1VelX")
    survey, rules = survey_folder(tmp_path / "res"), (RunRule("dlc", "12m", words="proto"),)
    assert "4 × .dat" in str(draft_workbook(survey, "res").left_out[0])
    [fault] = preview(survey, draft_workbook(survey, "res", Corrections(runs=rules)), tmp_path / "first.yaml").faults
    assert str(fault).startswith("DLC 12m, Measured: its runs lack the channels of Wind, BladeRootMy")
    draft = draft_workbook(survey, "res", Corrections(runs=rules, sensors={"Wind": {"Nr": "Wind1VelX"}}))
    assert not draft.left_out
    (tmp_path / "first.yaml").write_bytes(draft.as_bytes("first.yaml"))
    project = Project(tmp_path / "first.yaml")
    assert column(project.fatigue(), "sensor", "del")["TowerBaseMy"] == approx(tower_del())
    assert column(project.binned("TowerBaseMy"), "wsp", "records") == {6: 2, 7: 1, 8: 1}
