import pytest

from loadlens.core.model.basis import Distribution, Tag
from loadlens.core.workbook import read_workbook


def test_the_demo(demo):
    basis = read_workbook(demo)
    cases = {case.id: case for case in basis.cases}
    assert list(cases) == ["12", "13", "14", "23", "41", "61", "64"]
    assert cases["12"].tag("dlc") == Tag("dlc", ("12",), Distribution("share", (0.975,)))
    assert cases["12"].tag("wsp").edges == tuple((speed - 1, speed + 1) for speed in range(4, 25, 2))
    assert cases["12"].tag("wdir") == Tag("wdir", (-10, 0, 10), Distribution("share", (0.25, 0.5, 0.25)))
    assert cases["41"].tag("wsp") == Tag("wsp", (4, 12, 24), Distribution("events", (1000, 50, 50)))
    assert cases["64"].tag("wsp").edges == ((0, 3), (25, 28), (28, 32), (32, 36))
    assert (cases["23"].psf, str(cases["23"].cells["psf"])) == (1.1, "DLC!D5 '1.1'")
    assert basis.weibull.a == pytest.approx(11.2838, abs=1e-4)
    assert (basis.results, basis.power_sensor, basis.findings) == ((demo.parent / "res").resolve(), "Power", ())


@pytest.mark.parametrize("name", ["DLC_test.xlsx", "DLC_test_2015.xlsx", "DLC_test_flex.xlsx"])
def test_pdap_workbooks(corpus, name):
    basis = read_workbook(corpus / "workbooks" / name)
    assert [(case.id, case.ultimate, case.fatigue, case.psf) for case in basis.cases] == [
        ("12", True, True, 1),
        ("13", True, False, 1.35),
        ("14", False, False, 1.35),
        ("31", True, True, 1.3),
    ]
    assert basis.cases[3].tags == (
        Tag("dlc", ("31",), Distribution("events", (1100,))),
        Tag("wsp", (4, 12, 25), Distribution("events", (1000, 50, 50))),
        Tag("wdir", (0,), Distribution("share", (1,))),
    )
    assert [signal.formula.key for signal in basis.sensors[2].signals] == [26, 32, 38]
    assert not basis.findings
    assert [sensor.nested for sensor in basis.sensors if sensor.nested] == ["BearingDamage", *["MinDistance"] * 2]
    assert basis.res_ext == (".int" if "flex" in name else "")


def test_a_workbook_meant_for_generating_runs(corpus):
    basis = read_workbook(corpus / "workbooks" / "IEC61400-1_DLB_DTU_ref.xlsx")
    assert basis.cases[0].tag("wsp").values[-1] == 26
    assert basis.cases[0].description == "NormalProduction"
    assert basis.weibull.mean == pytest.approx(10)
    assert [finding.kind for finding in basis.findings].count("range") == 3


@pytest.mark.parametrize(
    ("load", "meaning"),
    [
        *[(text, (True, True, "max")) for text in ("FU", "U/F", "f, u", "Ultimate and fatigue")],
        ("U_mw", (True, False, "mean")),
        ("F/U_umw", (True, True, "upper_half")),
        ("None", (False, False, "max")),
    ],
)
def test_load(read, load, meaning):
    (case,) = read({"Load": load}).cases
    assert (case.ultimate, case.fatigue, case.characteristic) == meaning


def test_optional_columns(read):
    row = {"Settling": "100,5", "Duration [s]": 600, "Characteristic": "Upper half", "Group": "WSP", "PSF": "gf"}
    (case,) = read(row, variables={"gf": "1,1"}).cases
    assert (case.settling, case.duration, case.psf) == (100.5, 600, 1.1)
    assert (case.characteristic, case.group) == ("upper_half", "wsp")


def test_tags_follow_the_dist_columns(read):
    row = {"DLC_dist": ..., "Fault": "Grid/pitch2", "Fault_dist": "#1/#2", "Gust": "a/b", "DLC dist": 50}
    (case,) = read(row).cases
    assert [tag.name for tag in case.tags] == ["wsp", "fault", "dlc"]
    assert case.tag("fault").values == ("grid", "pitch2")


def test_a_tag_left_of_a_count_needs_no_distribution(read):
    basis = read({"DLC_dist": None, "WSP_dist": None, "Wdir": 0, "Wdir_dist": "#10"})
    assert basis.cases[0].tag("wsp") == Tag("wsp", (4, 6, 8))
    assert basis.findings == ()


@pytest.mark.parametrize(
    ("row", "place", "message"),
    [
        ({"DLC": None}, "A2", "no DLC id"),
        ({"DLC": "1.2 production (new)"}, "A2", "no DLC id"),
        ({"Load": "UX"}, "B2", "write U"),
        ({"PSF": "n/a"}, "C2", "one number"),
        ({"WSP_dist": "Gauss"}, "F2", "Rayleigh, Table or Scatter"),
        ({"PSF": 0}, "C2", "above 0"),
        ({"PSF": "1.1/1.35"}, "C2", "one number"),
        ({"DLC_dist": "Weibull"}, "D2", "only under WSP_dist"),
        ({"WSP": "Vin:2:Vot"}, "E2", "Did you mean 'Vout'"),
        ({"WSP": "4-24"}, "E2", "at least 0"),
        ({"WSP": 8}, "E2", "WSP_edges"),
        ({"WSP": None}, "F2", "no values"),
        ({"WSP_dist": None}, "F2", "needs a distribution"),
        ({"WSP_dist": "#50"}, "F2", "1 items, but E2 has 3"),
        ({"WSP_dist": "Table"}, "F2", "no sheet 'Wind'"),
        ({"Wdir": "0:90:360", "Wdir_dist": "20/20/20/20/20"}, "G2", "360 occurs twice"),
        ({"Wdir": "-10/10", "Wdir_dist": None}, "H2", "needs a distribution"),
        ({"Wdir": "-10/10", "Wdir_dsit": "50/50"}, "H1", "Did you mean 'Wdir_dist'"),
        ({"Wdir": "-10/10", "Wdri_dist": "50/50"}, "H1", "Did you mean 'Wdir_dist'"),
        ({"PSF": ..., "PFS": 1.35}, "F1", "Did you mean 'PSF'"),
        ({"PSF": ..., "Safety factor": 1.35}, "F1", "Did you mean 'PSF'"),
        ({"Load": ..., "Laod": "F"}, "F1", "Did you mean 'Load'"),
        ({"Duration [min]": 10}, "G1", "Did you mean 'Duration'"),
        ({"psf ": 1.1}, "G1", "C1 has the same name"),
        ({"WSP": ...}, "", "no column 'WSP'"),
        ({"Load": "U_mw", "Characteristic": "max"}, "G2", "means mean"),
        ({"Group": "seed"}, "G2", "write case, wsp or dlc"),
        ({"Load": "U", "a": "1:1:999", "a_dist": None, "b": "1:1:999", "b_dist": None}, "E2", "limit"),
        ([{}, {"DLC": "DLC1.2"}], "A3", "A2 is DLC 12 too"),
    ],
)
def test_wrong_cells(problems, row, place, message):
    found = problems(row)
    assert list(found) == [f"DLC!{place}"]
    assert message in found[f"DLC!{place}"]


def test_all_wrong_cells_come_at_once(read, problems):
    changes = [{"PSF": "high"}, {"DLC": 13, "Load": "?"}], {"M": -4}, {"lifetime": "20 years"}
    assert list(problems(*changes)) == ["DLC!C2", "DLC!B3", "Sensors!D2", "Variables!B7"]
    with pytest.raises(Exception, match=r"book.xlsx has 4 problems:\n  DLC!C2 'high': "):
        read(*changes)


@pytest.mark.parametrize(
    ("row", "kind", "message"),
    [
        ({"WSP": "4:2:7"}, "range", "DLC!E2 '4:2:7': the range does not meet its stop 7, so it runs on to 8"),
        ({"WSP_dist": "25/50/20"}, "percentages", "sum to 95,"),
        ({"WSP_edges": "3..6/5..7/7..9"}, "overlap", "3..6 and 5..7"),
        ({"DLC_dist": None}, "share", "counts as 100 %"),
    ],
)
def test_remarks(read, row, kind, message):
    (finding,) = read(row).findings
    assert (finding.severity, finding.kind) == ("warning", kind)
    assert message in finding.message


def test_unrelated_columns_are_fine(read):
    extra = dict.fromkeys(["Name", "Turb", "Seeds", "T", "Time", "Files", "PSF old", "Comment", "Wdir"], "a/b")
    assert read(extra) == read()


def test_a_blank_psf_among_filled_ones_is_remarked_on_in_ultimate_dlcs_only(read):
    basis = read([{"Load": "U/F"}, {"DLC": 13, "Load": "U", "PSF": None}, {"DLC": 64, "PSF": None}])
    assert [case.psf for case in basis.cases] == [1.35, 1, 1]
    [message] = [finding.message for finding in basis.findings if finding.kind == "psf"]
    assert "DLC!C3" in message
    assert "DLC 13 has no PSF" in message
    assert not read({"Load": "U", "PSF": None}).findings
