"""The three kinds of site file, as programs write them and as people save them."""

import json
import math
import re

import numpy as np
import pytest
from pytest import approx
from scipy.stats import weibull_min

from loadlens.assets import DEMO
from loadlens.core import InputError, read_sites
from loadlens.core.sites import is_site_file, reader, values
from loadlens.core.sites import windpro as windpro_reader
from support.sites import farm, iec_document, read, windpro, wtg


def refusal(content, name="site"):
    with pytest.raises(InputError) as error:
        read(content, name)
    return str(error.value)


def test_the_sample_farm():
    sites = read_sites(DEMO / "park.xml")
    assert sites.names == tuple(f"T{number}" for number in range(1, 9))
    first = sites.turbines().iloc[0]
    stated = {"x": 15.409276, "hub_height": 90, "rotor_diameter": 126, "rated_power": 5000, "rated_speed": 11.4}
    stated |= {"cut_out": 25, "v50": 39.2, "shear": 0.233, "inflow": 0.4768, "density": 1.237, "sectors": 12}
    assert first[list(stated)].to_dict() == stated
    assert sites.rose("T1").iloc[1, :5].tolist() == approx([30, 30, 0.08609448, 7.819994, 2.376953])
    assert not sites.warnings


def test_a_turbines_weibull_has_the_mean_and_variance_of_its_sectors():
    row = farm(wtg()).turbines().iloc[0]
    parts = {0.3: weibull_min(1.8, scale=7), 0.7: weibull_min(2.6, scale=11)}
    fit = weibull_min(row["k"], scale=row["a"])
    assert row["mean"] == approx(fit.mean())
    for n in (1, 2):
        assert fit.moment(n) == approx(sum(share * part.moment(n) for share, part in parts.items()))


@pytest.mark.parametrize(
    ("positions", "east", "north"),
    [
        ("10,60\n10.01,60.0001", 1111.95 * math.cos(math.radians(60)), 11.1195),
        ("179.995,0\n-179.995,0", 1111.95, 0),
        ("500000,6000000\n500400,6000300", 400, 300),
        ("0,0\n300,0", 300, 0),
        ("10.5,60.5\n500400,6000300", math.nan, math.nan),
    ],
)
def test_the_layout_is_in_metres(positions, east, north):
    rows = "\n".join(f"T{number},8,2,{place}" for number, place in enumerate(positions.split()))
    found = read(f"turbine,A,k,x,y\n{rows}").turbines()[["east", "north"]].diff().iloc[1]
    assert found.tolist() == approx([east, north], rel=1e-4, nan_ok=True)


@pytest.mark.parametrize(("unit", "at_10", "at_20"), [("StDev", 1.5, 2.4), ("TIPct", 15, 12), ("ti", 0.15, 0.12)])
def test_turbulence_units(unit, at_10, at_20):
    found = farm(wtg(sigma={20: at_20, 10: at_10, 30: 0}, unit=unit))["T1"].turbulence
    assert (found.speeds, found.sigma) == ((10, 20), approx((1.5, 2.4)))


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: re.sub(r"<[^?][^ >]*|WindSpeed|Value|Angle", lambda name: name[0].upper(), text),
        lambda text: text.replace("export>", 'export xmlns="urn:site">', 1),
        lambda text: re.sub(r"(?<=\d)\.(?=\d)", ",", text).replace("2,300", "2.300"),
        lambda text: "\n " + text.replace("\n", "\r\n"),
        lambda text: re.sub("</?(Items|Sectors)>", "", text),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-le"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("?>", ' encoding="utf-16"?>').encode("utf-8-sig"),
    ],
)
def test_windpro_however_it_was_saved(saved):
    text = windpro(wtg("Süd"))
    assert read(saved(text))["Süd"] == read(text)["Süd"]
    assert read(text)["Süd"].rated_power == 2300


def test_optional_blocks_may_be_absent():
    whole, bare = farm(wtg("A"), wtg("B", without=("TerrainComplexity", "ExtremeWind")))
    assert (whole.v50, whole.complexity, bare.v50, bare.complexity) == (40, 0.5, None, None)


@pytest.mark.parametrize(
    "block",
    ["WindTurbineCharacteristics", "Turbulence", "WindDistribution", "FlowInclination", "WindShear", "AirDensity"],
)
def test_a_missing_block_is_named_with_its_turbine(block):
    message = refusal(windpro(wtg(), wtg("T2", without=[block])), "farm.xml")
    assert message.startswith(f"farm.xml, line 13, turbine T2: {block} is missing")


@pytest.mark.parametrize(
    ("turbine", "message"),
    [
        (wtg(without=["MainData"]), "line 3, turbine number 1: MainData is missing"),
        (wtg(""), "line 4, turbine number 1: SiteID is empty"),
        (
            wtg().replace("</Turbulence>", "</Turb>"),
            "line 8: the XML is malformed (mismatched tag, inside <turbulence>",
        ),
        (wtg("A & B"), "line 4: the XML is malformed (not well-formed"),
        (wtg(unit="Percent"), "line 8, turbine T1: Unit is 'Percent', but must be StDev, TIPct or TI"),
        (wtg(sigma={10: 15}, unit="TI"), "intensity of about 1.5e+03 %"),
        (wtg(sigma={10: 0.15}, unit="TIPct"), "intensity of about 0.15 %"),
        (wtg(sigma={10: 1.5, "10.0": 1.6}), "two values at 10 m/s"),
        (wtg(sectors=[(0, 100, "eight", 2)]), "line 9, turbine T1: WeibullA is 'eight', which is not a number"),
        (wtg(sectors=[(0, 100, 8, "NaN")]), "Weibullk is 'NaN', which is not a number"),
        (wtg(sectors=[(0, 100, 8, 0)]), "Weibullk is '0', but must be from 0.3 to 30"),
        (wtg(sectors=[(0, 100, "", 2)]), "WeibullA has no value"),
        (wtg(sectors=[(0, 50, 8, 2), (90, 40, 8, 2)]), "its 2 sector(s) sum to 90, not 100"),
        (wtg(sectors=[(0, 50, 8, 2), (360, 50, 8, 2)]), "two sectors at 0°"),
        (wtg(sectors=[]), "its 0 sector(s) sum to 0"),
        (wtg(AirDensity=1225), "line 12, turbine T1: AirDensity is '1225', but must be from 0.3 to 2 kg/m³"),
        (wtg(Urated="10</Urated><Urated>12"), "Urated is given twice"),
        ("", "has no turbines"),
    ],
    ids=lambda value: "" if value.startswith("<") else value,
)
def test_faults_in_windpro(turbine, message):
    assert message in refusal(windpro(turbine))


def test_a_cut_or_foreign_xml_file():
    assert "line 9: the XML is malformed" in refusal(windpro(wtg()).partition("<Weibullk>")[0])
    assert "root element is 'Results'" in refusal("<Results/>")


def test_xml_entities_are_never_expanded(tmp_path):
    (tmp_path / "other.txt").write_text("T9")
    for definition in ('"T9"', f'SYSTEM "{(tmp_path / "other.txt").as_uri()}"'):
        text = windpro(wtg("&name;")).replace("\n", f"\n<!DOCTYPE a [<!ENTITY name {definition}>]>\n", 1)
        assert "line 2: XML entities are not read" in refusal(text)


def test_rounded_frequencies_are_scaled_and_said_to_be():
    sites = farm(wtg(sectors=[(0, 33, 7, 2), (120, 33, 8, 2), (240, 33, 9, 2)]))
    assert sites.rose("T1")["frequency"].tolist() == approx([1 / 3] * 3)
    [(turbine, message)] = sites.warnings
    assert turbine == "T1" and "sum to 99 %" in message


def test_an_iec_document():
    sites = read(iec_document())
    turbine = sites["7"]
    assert sites.names == ("7",)
    assert [sector for sector in turbine.sectors if sector.frequency] == [(0, 0.3, 7, 1.8), (180, 0.7, 11, 2.6)]
    assert sites.rose("7")["a"].isna().tolist() == [False, True, False, True]
    assert (turbine.rated_power, turbine.v50, turbine.density) == (1600, 42.5, 1.1)
    assert (turbine.shear, turbine.inflow) == (0.14, -3)
    assert turbine.turbulence.speeds == tuple(range(1, 21))
    assert turbine.turbulence.sigma[9] == approx(1.05 * (0.10 + 1.28 * 0.025) * 10)


def test_an_iec_document_with_one_weibull_and_no_turbulence():
    document = iec_document()
    for key in ("scale parameter", "shape parameter", "frequency"):
        document["WS Weibull"]["7"][f"WS Weibull {key}"] = [None] * 4
    del document["Ambient Mean TI"]
    turbine = read(document)["7"]
    assert (turbine.sectors, turbine.turbulence) == (((None, 1, 9.5, 2.1),), None)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d["WS Weibull"].pop("7"), "turbine 7: its block in 'WS Weibull' is missing"),
        (lambda d: d.pop("Turbine Layout Summary"), "turbine 7: its block in 'Turbine Layout Summary' is missing"),
        (lambda d: d["WS Weibull"]["7"]["WS Weibull frequency"].pop(), "4 scales, 4 shapes and 3 frequencies"),
        (lambda d: d["WS Weibull"]["7"].update({"WS Weibull frequency": [25] * 4}), "parameter', item 2 has no value"),
        (lambda d: d["WS Weibull"]["7"].update({"WS Weibull frequency": 5}), "is 5, but must be a list"),
        (lambda d: d["WS Weibull"].update({"7": [1]}), "is [1], but must be an object"),
        (lambda d: d["Turbine Layout Summary"]["7"].update(V50=True), "'V50' is true, which is not a number"),
        (lambda d: d.pop("SD TI"), "'SD TI' has 0 values"),
        (lambda d: d.clear(), "has no 'Meta Data'"),
    ],
)
def test_faults_in_an_iec_document(change, message):
    document = iec_document()
    change(document)
    assert message in refusal(document)


def test_malformed_json():
    assert "site, line 3, column 1: the JSON is malformed" in refusal('{\n"DEF version": "1.1",\n]')
    assert "the key 'CcT' twice" in refusal('{"CcT": {}, "CcT": {}}')
    assert "nested too deeply" in refusal("[" * 200_000)


def test_the_public_iec_example(corpus):
    path = corpus / "site" / "iec_61400_15_1_def_example.json"
    sites, document = read_sites(path), json.loads(path.read_text(encoding="utf-8"))
    assert is_site_file(path) and list(sites.names) == document["Meta Data"]["Wind turbine IDs"]
    for turbine in sites:
        stated = document["Turbine Layout Summary"][turbine.name]
        assert turbine.mean == approx(stated["Annual Average Wind Speed"], rel=0.02)
    stated, found = document["Turbine Layout Summary"]["97"], sites["97"].turbulence
    at_15 = 15 * stated["CCT"] * (stated["TI15"] + 1.28 * stated["Sigma I"])
    assert np.interp(15, found.speeds, found.sigma) == approx(at_15)


@pytest.mark.parametrize(
    "text",
    [
        "turbine,A,k\nSüd 1,8.5,2.125\n07,9,2\n",
        "Turbine;Weibull A [m/s];Weibull k (-)\r\nSüd 1;8,5;2,125\r\n;;\r\n07;9;2\r\n".encode("cp1252"),
        'sep=,\n"name","k","A"\n"Süd 1","2,125","8,5"\n"07","2","9"\n'.encode("utf-8-sig"),
        "Farm 3, March\n\nWTG\tA\tk\t\n\tm/s\t-\nSüd 1\t8.5\t2.125\t\n# checked\n07\t9\t2\t".encode("utf-16"),
        'turbine  A [m/s]  k\n"Süd 1"  8.5  2.125\n07  9  2',
        "| turbine | A | k |\n|---|---|---|\n| Süd 1 | 8.5 | 2.125 |\n| 07 | 9 | 2 |",
        "turbine,A,k\rSüd 1,8.5,2.125\rturbine,A,k\r07,9,2\r\x1a",
    ],
)
def test_a_table_however_it_was_saved(text):
    sites = read(text)
    assert sites.turbines()[["turbine", "a", "k"]].to_numpy().tolist() == [["Süd 1", 8.5, 2.125], ["07", 9, 2]]
    assert not sites.warnings


def test_a_table_of_mean_winds_and_conditions():
    text = 'turbine,mean wind,k,easting,northing,V50,air density,owner\nT1,10,2,"514,345","6,013,345",41,n/a,x\n'
    sites = read(text + "Average,10,2")
    [turbine] = sites
    assert turbine.sectors[0].a == approx(11.2838, abs=5e-5)
    assert (turbine.x, turbine.y, turbine.v50, turbine.density) == (514345, 6013345, 41, None)
    assert [message for _, message in sites.warnings] == [
        "site: these columns are not read: 'owner'.",
        "site, line 3: 'Average' is taken as no turbine.",
    ]


@pytest.mark.parametrize(
    "text",
    [
        "turbine,direction,frequency,A,k\nT1,0,30,7,1.8\nT1,180,70,11,2.6",
        "turbine,sector,frequency,A,k\nT1,1,0.3,7,1.8\nT1,2,0.7,11,2.6",
        "turbine,sector,freq [%],A,k\nT1,N,30%,7,1.8\nT1,S,70%,11,2.6",
    ],
)
def test_a_table_of_sectors(text):
    assert read(text)["T1"].sectors == ((0, approx(0.3), 7, 1.8), (180, approx(0.7), 11, 2.6))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("turbine,A,k\nT1,8,5,2,1", "line 2 has 5 cells under 3 headings"),
        ("turbine,A,k\nT1,8,2\n\nT2,,2", "line 4, turbine T2: A has no value"),
        ("turbine,A,k\nT1,,\nT2,8,2", "line 2, turbine T1: A has no value"),
        ("turbine,A,k\nT1,8.5", "line 2, turbine T1: k has no value"),
        ("turbine,A,k\nT1,85,2", "A is '85', but must be from 0.1 to 50 m/s"),
        ("turbine,A,k\n,8,2", "line 2: the turbine has no name"),
        ("turbine,A,k\nT1,8,2\nT1,9,2", "line 3, turbine T1 is on line 2 too"),
        ("turbine,A [km/h],k\nT1,30,2", "line 1: 'A [km/h]' is not in m/s"),
        ("turbine,A,k\n,mph,\nT1,20,2", "line 2: 'mph' is not in m/s"),
        ("turbine,A,k,Weibull A\nT1,8,2,9", "'A' and 'Weibull A' are the same column"),
        ("turbine,A,k,f,v50\nT1,8,2,50,40\nT1,8,2,50,41", "line 3, turbine T1: v50 differs from line 2"),
        ("turbine,A,k,frequency\nT1,8,2,40", "sum to 40, not 100"),
        ("T1,8,2", "no row of headings with turbine, A and k"),
        ("turbine,A,k", "has no turbines"),
        ("", "has no turbines"),
        (b"\x1f\x8b\0\0\x08", "is not a text file"),
    ],
)
def test_faults_in_a_table(text, message):
    assert message in refusal(text)


def test_files_of_any_kinds_merge_unless_a_name_repeats(tmp_path):
    path = tmp_path / "a.xml"
    path.write_text(windpro(wtg("T1")))
    assert read_sites(path, ("b.csv", b"turbine,A,k\nT2,8,2"), ("c", json.dumps(iec_document()).encode())).names == (
        "T1",
        "T2",
        "7",
    )
    with pytest.raises(InputError, match=r"b.csv has a turbine T1 that .*a.xml has too"):
        read_sites(path, ("b.csv", b"turbine,A,k\nT1,8,2"))
    assert "has a turbine T1 twice" in refusal(windpro(wtg(), wtg()))


def test_sources_and_names_that_are_not_there(tmp_path):
    faults = {(): "at least one", (tmp_path,): "is not a file", (tmp_path / "a",): "does not exist", (5,): "this int"}
    for sources, message in faults.items():
        with pytest.raises(InputError, match=message):
            read_sites(*sources)
    with pytest.raises(InputError, match=r"no turbine 'North 11' in farm.xml. Did you mean 'North 1'"):
        farm(wtg("North 1")).rose("North 11")


def test_limits(monkeypatch):
    monkeypatch.setattr(values, "MAX_TURBINES", 2)
    assert "more than 2 turbines" in refusal("turbine,A,k\nT1,8,2\nT2,8,2\nT3,8,2\nT4,8,2")
    assert "the limit is 72" in refusal(windpro(wtg(sectors=[(angle, 1, 8, 2) for angle in range(100)])))
    monkeypatch.setattr(windpro_reader, "MAX_ELEMENTS", 100)
    assert len(farm(wtg("A"), wtg("B"))) == 2
    assert "over 100 elements" in refusal(windpro("<a/>" * 100))
    monkeypatch.setattr(reader, "MAX_BYTES", 10)
    assert "the limit for a site file" in refusal("turbine,A,k\nT1,8,2")


def test_site_files_are_told_from_other_files(tmp_path):
    files = {
        "a.xml": windpro(wtg()),
        "b.json": json.dumps(iec_document(), sort_keys=True),
        "c.csv": "turbine;A;k\nT1;8;2",
        "run.csv": "Time,A,k,id\n0,1,2,3",
        "dels.csv": "turbine,sensor,m,del\nT1,Blade,4,5",
        "run.res": "<Results/>",
        "package.json": '{"name": "a"}',
        "run.outb": "\x03\0\0\0\x01",
        "empty.csv": "",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert [name for name in (*files, "absent", ".") if is_site_file(tmp_path / name)] == ["a.xml", "b.json", "c.csv"]


@pytest.mark.parametrize("text", ["turbine,A,k\nT1,2.1,8.5", "turbine,A,k,,\nT1,8,5,2,1", "turbine,A,k\nT1,30,2"])
def test_a_wind_that_no_site_has_gets_a_warning(text):
    ((turbine, message),) = read_sites(("farm.csv", text.encode())).warnings
    assert turbine == "T1"
    assert "no usual wind" in message


@pytest.mark.parametrize("heading", ["inflow [rad]", "direction (radians)", "hub height [ft]"])
def test_a_column_in_another_unit_is_refused(heading):
    with pytest.raises(InputError, match="Convert"):
        read_sites(("farm.csv", f"turbine,A,k,{heading}\nT1,8,2,0.2".encode()))
