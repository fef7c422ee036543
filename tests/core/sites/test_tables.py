"""The IEC form, WAsP's frequency tables, and CSV tables with turbulence."""

import numpy as np
import openpyxl
import pytest
from pytest import approx

from loadlens.core import InputError, read_sites
from loadlens.core.sites import is_site_file
from loadlens.dashboard.state.selection import Selection, climate_of
from loadlens.dashboard.state.url import from_query, to_query
from support.campaigns import LIFE, project_of, swing
from support.workbooks import write_rows

TAB = """Mast 3, two years
 55.70  12.10  90.0
  2  1.00  0.00
       25.0   75.0
 6.0  600.0  100.0
10.0  400.0  100.0
14.0    0.0  800.0
"""


def one(text, name="site.csv"):
    [turbine] = read_sites((name, text.encode()))
    return turbine


def refusal(text, name="site.csv"):
    with pytest.raises(InputError) as caught:
        one(text, name)
    return str(caught.value)


def test_a_frequency_table_weights_the_bins_as_it_stands(tmp_path):
    dlc = [{"DLC": 12, "Load": "F", "DLC_dist": 100, "WSP": "8/12", "WSP_dist": "Weibull"}]
    project = project_of(tmp_path, {"dlc12_wsp08": swing(10), "dlc12_wsp12": swing(20)}, dlc)
    sites = read_sites(("T7.tab", TAB.encode()), ("more.csv", b"turbine,A,k\nT8,9,2\n"))
    at_8, at_12 = 0.25 * 0.4 + 0.75 * 0.1, 0.75 * 0.8
    expected = (6 * LIFE * (at_8 * 10**4 + at_12 * 20**4) / 1e7) ** 0.25
    assert project.sites(sites)["del"][0] == approx(expected)
    assert project.sites(sites)["del"][1] == approx(project.what_if(weibull=(9, 2)).fatigue()["del"].item())
    linked, problems = from_query(to_query(Selection(**climate_of(sites["T7"]))))
    assert not problems and project.what_if(site=linked.site).fatigue()["del"].item() == approx(expected)
    assert sites["T7"].mean == approx(0.225 * 3 + at_8 * 8 + at_12 * 12)
    assert "height of 90 m" in sites.warnings[0][1]
    with pytest.raises(InputError, match="cannot hold the frequency table"):
        project.what_if(site=sites["T7"]).save_workbook(tmp_path / "copy.xlsx")


@pytest.mark.parametrize(
    "text",
    [
        TAB.replace("\n", "\r\n").replace(".", ","),
        TAB.replace("Mast 3, two years", ""),
        TAB.replace("Mast 3, two years", "<none>").replace("1.00  0.00", "1 0 0"),
        "Mast\n55.7,12.1,90\n2,1,0\n,25,75\n6.0,600,100\n10.0,400,100\n14.0,0,800\n",
        "Hours\n55.7 12.1 90\n2 1 0\n25 75\n6 60 30\n10 40 30\n14 0 240\n",
        "Halves\n55.7 12.1 90\n2 2 0\n25 75\n0 0 0\n3 600 100\n5 400 100\n7 0 800\n",
    ],
)
def test_a_frequency_table_however_it_was_saved(text):
    table = one(text, "mast.txt").table
    assert (table.edges, table.frequencies) == ((0, 6, 10, 14), approx((0.225, 0.175, 0.6)))


def test_the_offset_turns_the_sectors():
    assert [sector.direction for sector in one(TAB.replace("0.00", "-15"), "a.tab").sectors] == [345, 165]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TAB.rpartition("14.0")[0], "sector 2 sum to 200, not 1000"),
        (TAB.replace("400.0  100.0", "400.0"), "line 6 has 2 numbers, but must have 3"),
        (TAB.replace("10.0 ", "5.0 "), "line 6: the bins' upper edges must rise"),
        (TAB.replace("25.0", "5.0"), "line 4: the frequencies of its 2 sector(s) sum to 80"),
        ("Time\tM\n0\t1\n", "no whole WAsP frequency table"),
    ],
)
def test_a_wrong_frequency_table(text, words):
    assert words in refusal(text, "a.tab")


def test_a_table_that_has_lost_its_last_bins_gives_no_pass():
    assert one(TAB.replace("600.0", "590.0").replace("800.0", "790.0"), "a.tab").wind_doubt


@pytest.mark.parametrize(
    ("text", "quantile", "effective"),
    [
        ("turbine,A,k,TI_8,TI_12.5\nT1,9,2,0.2,0.16\n", None, False),
        ("turbine;A;k;Ieff 8 m/s [%];Ieff 12,5 m/s [%]\nT1;9;2;20;16\n", 90, True),
        ("turbine,A,k,sigma90_8,sigma90_12p5\nT1,9,2,1.6,2\n", 90, False),
        ("turbine,A,k,wsp,TI\nT1,9,2,8,20%\nT1,9,2,12.5,16%\n", None, False),
        ("WTG,A,k,Wind speed [m/s],sigma_eff [m/s],quantile\nT1,9,2,8,1.6,0.84\nT1,,,12.5,2,\n", 84, True),
        ("turbine,A,k,v,TI mean,TI SD\nT1,9,2,8,17.44,2\nT1,9,2,12.5,14.72,1\n", 90, False),
        ("turbine,A,k,dir,freq,TI8,TI12.5\nT1,9,2,0,50,20,16\nT1,9,2,180,50,,\n", None, False),
    ],
)
def test_turbulence_by_wind_speed_in_columns_or_in_rows(text, quantile, effective):
    sites = read_sites(("site.csv", text.encode()))
    given = sites["T1"].turbulence
    assert (given.speeds, given.sigma) == ((8, 12.5), approx((1.6, 2)))
    assert (given.quantile, given.effective, sites["T1"].sectors[0].a, sites.warnings) == (quantile, effective, 9, ())


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("turbine,A,k,TI_8,Ieff_8\nT1,9,2,12,14\n", "'TI_8' and 'Ieff_8' are two kinds"),
        ("turbine,A,k,wsp,TI\nT1,9,2,8,20\nT1,9,2,8,16\n", "line 3, turbine T1: TI differs"),
        ("turbine,A,k,wsp,TI\nT1,9,2,8,20\nT1,8,2,10,16\n", "line 3, turbine T1 has another wind distribution"),
        ("turbine,A,k,wsp,TI\nT1,9,2,,20\n", "line 2, turbine T1: wsp has no value"),
        ("turbine,A,k,sigma_8\nT1,9,2,16\n", "intensity of about 200 %"),
        ("turbine,A,k,TI_8,TI_10,TI_SD_8\nT1,9,2,16,15,2\n", "no deviation of its turbulence at 10 m/s"),
    ],
)
def test_doubtful_turbulence_is_refused(text, words):
    assert words in refusal(text)


def form(path, intensity=0.1, directions=(0, 180)):
    heading = [["Title"], [None, None, "Wind Turbine"], ["Direction", "Speed", "Mast", 1]]
    weibull = [["All", "Scale Parameter (m/s) [C]", 5, 9]]
    for label, both in {"Scale Parameter": (8, 10), "Shape Parameter": (2, 2.5), "Frequency (%)": (40, 60)}.items():
        weibull += [[direction, label, 1, value] for direction, value in zip(directions, both, strict=True)]
    sheets = {
        "Turbine Layout Summary": [["Wind Turbine ID", "Hub Height (m)", "V50 (10-min)"], [1, 80, "N/A"]],
        "ws weibull": heading + weibull,
        "Ambient Mean TI": [*heading, ["ALL", 7.5, 1, intensity], ["ALL", 12.5, 1, intensity], [0, 7.5, 1, 0.5]],
        "SD TI": [*heading, ["ALL", 7.5, 1, 0.025], ["ALL", 12.5, 1, 0]],
    }
    return write_rows(path, **sheets)


@pytest.mark.parametrize("intensity", [0.1, 10, "10%", "10,0 %"])
def test_the_iec_form(tmp_path, intensity):
    path = form(tmp_path / "form.xlsx", intensity)
    [turbine] = read_sites(path)
    assert is_site_file(path)
    assert (turbine.name, turbine.hub_height, turbine.v50) == ("1", 80, None)
    assert turbine.sectors == ((0, 0.4, 8, 2), (180, 0.6, 10, 2.5))
    assert (turbine.turbulence.speeds, turbine.turbulence.sigma) == ((7.5, 12.5), approx((0.99, 1.25)))


@pytest.mark.parametrize(
    ("changes", "words"),
    [({"intensity": "high"}, "Ambient Mean TI!D4 is 'high'"), ({"directions": (0, 90)}, r"\(0, 90\) are not evenly")],
)
def test_a_wrong_cell_of_the_form_is_named(tmp_path, changes, words):
    with pytest.raises(InputError, match=words):
        read_sites(form(tmp_path / "form.xlsx", **changes))


def test_the_standards_own_example_agrees_with_its_json_and_its_cells(corpus):
    path = corpus / "site" / "iec_61400_15_1_form_example.xlsx"
    sites, from_json = read_sites(path), read_sites(corpus / "site" / "iec_61400_15_1_def_example.json")
    assert sites.names == from_json.names
    sheet = openpyxl.load_workbook(path, data_only=True, read_only=True)["WS Weibull"]
    scales = [row[0] for row in sheet.iter_rows(5, 16, 5, 5, values_only=True)]
    assert [sector.a for sector in sites["97"].sectors] == approx(scales)
    for ours, theirs in zip(sites, from_json, strict=True):
        assert np.array(ours.sectors[:-1]) == approx(np.array(theirs.sectors[:-1]))  # The JSON has lost the last scale.
        assert ours.turbulence.sigma == approx(theirs.turbulence.sigma)
        for field in ("x", "y", "v50", "shear", "inflow", "steepest_inflow", "density", "rated_power", "wind_doubt"):
            assert getattr(ours, field) == approx(getattr(theirs, field)), field
