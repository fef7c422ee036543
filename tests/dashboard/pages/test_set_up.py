"""Where a draft cannot be saved, and what a link may not do."""

import gc
import weakref

import pytest

from loadlens.core import InputError, Project
from loadlens.core.draft.told import DATA
from loadlens.dashboard.cards.content import Card, Waiting
from loadlens.dashboard.pages.set_up import PAGE, notes, saving
from loadlens.dashboard.pages.set_up.draft import drafted
from loadlens.dashboard.runtime.catalogue import Catalogue
from loadlens.dashboard.state.selection import Selection
from loadlens.dashboard.state.view import BaseView
from support.folders import tower_del, weis_folder


def filled(spec, catalogue, **options):
    view = BaseView(catalogue=catalogue, selection=Selection(**options))
    while True:
        try:
            spec.fill(view, card := Card(spec.title))
        except Waiting as waiting:
            assert waiting.job.finished.wait(60)
        else:
            return card, {control.label: control for control in card.controls}


@pytest.mark.parametrize("build", [True, False])
def test_a_folder_that_takes_no_file_gives_a_download(tmp_path, monkeypatch, build):
    monkeypatch.setattr(saving, "can_write", lambda _: not build)
    weis_folder(tmp_path / "res")
    card, controls = filled(saving.save_workbook, Catalogue(tmp_path, build=build), folder="res")
    assert "Save and open" not in controls and "Download it instead" in card.messages[0][1]
    name, data = controls["Download"].apply(None)
    (tmp_path / name).write_bytes(data)
    assert Project(tmp_path / name).fatigue("TowerBaseMy")["del"].item() == pytest.approx(tower_del())


def test_nothing_is_read_or_written_outside_the_served_folder(tmp_path):
    weis_folder(tmp_path / "private")
    catalogue = Catalogue(weis_folder(tmp_path / "served"))
    with pytest.raises(InputError, match="outside the served folders"):
        filled(notes.set_up_bar, catalogue, folder="../private")
    with pytest.raises(InputError, match="no name for a workbook"):
        filled(saving.save_workbook, catalogue, save_as="../first")[1]["Save and open"].apply(None)
    assert not list(tmp_path.rglob("*.xlsx"))


def test_a_draft_with_a_fault_is_not_saved(tmp_path):
    corrections = {"dlcs": {"12": {"PSF": "-1"}}}
    _, controls = filled(saving.save_workbook, Catalogue(weis_folder(tmp_path)), corrections=corrections)
    with pytest.raises(InputError, match=r"would not open.*DLC 12, PSF"):
        controls["Save and open"].apply(None)


@pytest.mark.parametrize(("corrections", "kept"), [({}, False), ({"sources": {"wsp": DATA}}, True)])
def test_leaving_the_page_frees_a_survey_that_is_quick_to_make_again(tmp_path, corrections, kept):
    view = BaseView(catalogue=Catalogue(weis_folder(tmp_path)), selection=Selection(corrections=corrections))
    try:
        drafted(view, Card("Set up"))
    except Waiting as waiting:
        assert waiting.job.finished.wait(300)
    survey = weakref.ref(drafted(view, Card("Set up")).survey)
    PAGE.leave(view)
    gc.collect()
    assert (survey() is not None) == kept
