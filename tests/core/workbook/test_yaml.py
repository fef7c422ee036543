"""A workbook as YAML."""

import shutil

import pandas as pd
import pytest
from pytest import approx

from loadlens.assets import DEMO
from loadlens.core import InputError, Project, convert
from loadlens.core.workbook import read_workbook
from support.campaigns import LIFE, swing, wind_probability, write_run

BOOK = """\
DLC:
  - DLC: 1.2
    Load: U/F
    PSF: 1.35
    WSP: [8, 10]
    WSP_dist: Weibull
  - {DLC: 41, Load: F, WSP: 8, WSP_dist: "#50"}
Sensors:
  - Name: Load
    Nr: M
    Fatigue: yes
    Ultimate: no
    M: 4
Variables:
  res_path: res
  Vref: 50  # Class I
"""
DAMAGE = 6 * LIFE * (wind_probability(7, 9) * 100**4 + wind_probability(9, 11) * 200**4) + 1000 * 300**4


@pytest.fixture
def book(tmp_path):
    for name, size in (("dlc12_wsp08", 100), ("dlc12_wsp10", 200), ("dlc41_wsp08", 300)):
        write_run(tmp_path, name, swing(size))

    def write(old="", new="", name="book.yaml"):
        assert old in BOOK
        (tmp_path / name).write_text(BOOK.replace(old, new) if old else BOOK)
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", ""),
        ("[8, 10]", "8:2:10"),
        ("[8, 10]", "8/10"),
        ("DLC: 41", "dlc: 4.1"),
        ("Sensors:", "sensors:"),
        ("\n", "\r\n"),
    ],
)
def test_a_typed_workbook_gives_the_hand_calculation(book, old, new):
    project = Project(book(old, new))
    assert project.fatigue()["del"].item() == approx((DAMAGE / 1e7) ** 0.25)
    assert not project.sensors()["ultimate"].item()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("PSF: 1.35", "PSF: high", "DLC, line 4 'high'"),
        ("Vref: 50", "Vref: -50", "Variables, line 16"),
        ("Nr: M", "Nr: N", "Sensors, line 10.*no channel is named 'N'"),
        ("WSP_dist: Weibull", "WSP_dist: #10/#20", "line 6: YAML takes # for the start of a comment"),
        ("    M: 4\n", "    M: 4\n    m: 5\n", "line 14: m is given on line 13 too"),
        ("    Load: U/F", "   Load: U/F", "line 3"),
        ("    Load: U/F", "\tLoad: U/F", "line 3"),
        ("Nr: M", "Nr: !!python/object/apply:os.getcwd []", "line 10"),
    ],
)
def test_an_error_gives_its_line(book, old, new, words):
    with pytest.raises(InputError, match=f"(?s)book.yaml.*{words}"):
        Project(book(old, new))


def test_edits_are_saved_as_yaml(book, tmp_path):
    edited = Project(book()).edit(m={"Load": 5}, sensors={"Half": "Load / 2"}).what_if(years=40)
    edited.save_workbook(tmp_path / "edited.yaml")
    dels = Project(tmp_path / "edited.yaml").fatigue().set_index("sensor")
    assert dels["m"].to_dict() == {"Load": 5, "Half": 4}
    assert dels.loc["Half", "del"] == approx((2 * DAMAGE / 1e7) ** 0.25 / 2)


def test_the_demo_gives_the_same_results_both_ways(tmp_path):
    shutil.copytree(DEMO / "res", tmp_path / "res")
    books = [shutil.copy(DEMO / "campaign.xlsx", tmp_path), tmp_path / "text.yaml", tmp_path / "back.xlsx"]
    convert(books[0], books[1])
    convert(books[1], books[2])
    first, *others = map(Project, books)
    for other in others:
        for result in ("sensors", "dlcs", "weights", "fatigue", "extremes", "margins"):
            pd.testing.assert_frame_equal(getattr(other, result)(), getattr(first, result)())
    with pytest.raises(InputError, match="exists"):
        convert(books[0], books[1])


def test_real_workbooks_say_the_same_as_yaml(corpus, tmp_path):
    def meaning(path):
        basis = read_workbook(path)
        cases = [(case.id, case.fatigue, case.ultimate, case.psf, case.tags) for case in basis.cases]
        return cases, [(s.name, s.signals, s.m, s.neq, s.fatigue, s.ultimate) for s in basis.sensors], basis.weibull

    books = sorted((corpus / "workbooks").glob("*.xls*"))
    assert books
    for book in books:
        convert(book, text := tmp_path / f"{book.stem}.yaml", overwrite=True)
        assert meaning(text) == meaning(book), book
