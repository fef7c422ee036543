"""The workbench's cards and every page's script, without a browser."""

import gc
import io
import json
import runpy
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from loadlens.assets import DEMO
from loadlens.core import InputError, Project, read_sites
from loadlens.dashboard.cards.content import Card
from loadlens.dashboard.cards.plots import Traces
from loadlens.dashboard.pages import PAGES
from loadlens.dashboard.pages.workbench import browsing, downloads, files, history, looking
from loadlens.dashboard.pages.workbench.tools import TOOLS
from loadlens.dashboard.runtime.catalogue import Catalogue
from loadlens.dashboard.state.selection import Selection, Upload, climate_of
from loadlens.dashboard.state.tracking import UserCache
from loadlens.dashboard.state.view import BaseView, Design, Viewer
from loadlens.dashboard.ui.script import page_script
from support.campaigns import STEADY, write_campaign
from support.formats import netcdf_cases

TABLE = "Time [s],A [kN],B [m/s]\n" + "".join(f"{t},{(0, 4, 1, 3)[t % 4]},{10 + t % 3}\n" for t in range(64))


@pytest.fixture
def view(tmp_path):
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).write_text(TABLE)
    return BaseView(catalogue=Catalogue(tmp_path), selection=Selection(files=("a.csv",), traces=("A",)))


def press(spec, view, label):
    card = Card("")
    spec.fill(view, card)
    result = next(option for option in card.controls if option.label == label).apply(None)
    return view.with_changes(**result(view)) if callable(result) else result


def made(view, tool, **draft):
    return press(history.change, view.with_changes(tool=tool, draft=json.dumps(draft)), "Apply")


EDITS = {
    "low_pass": ({"frequency": str(1 / (2 * np.pi))}, "A", [0, 2, 1.5, 2.25]),
    "high_pass": ({"frequency": str(1 / (2 * np.pi))}, "A", [0, 2, -0.5, 0.75]),
    "remove_band": ({"low": "0,2", "high": "0.5"}, "A", [2, 2, 2, 2]),
    "moving_average": ({"n": "1"}, "A", [0, 5 / 3, 8 / 3, 4 / 3]),
    "despike": ({}, "A", [0, 4, 1, 3]),
    "keep": ({"low": "3"}, "A", [4, 3, 4, 3]),
    "drop": ({"channel": "Time", "high": "0"}, "A", [4, 1, 3, 0]),
    "resample": ({"step": "0.5"}, "A", [0, 2, 4, 2.5]),
    "derive": ({"name": "C", "expression": "A + B"}, "C", [10, 15, 13, 13]),
    "calculate": ({"operator": "-", "statistic": "mean"}, "A", [-2, 2, -1, 1]),
    "normalise": ({"by": "peak"}, "A", [0, 1, 0.25, 0.75]),
    "rename": ({"name": "C"}, "C", [0, 4, 1, 3]),
    "copy": ({"channel": "B", "name": "C"}, "C", [10, 11, 12, 10]),
    "delete": ({}, "B", [10, 11, 12, 10]),
    "group": ({"name": "Loads"}, "A", [0, 4, 1, 3]),
}


@pytest.mark.parametrize("tool", sorted(TOOLS.keys() - {"join"}))
def test_each_tool_makes_its_edit_and_plots_the_result(view, tool):
    draft, key, first = EDITS[tool]
    view = made(view, tool, **draft)
    own = files.edited(view)
    assert own.problem is None and own.made == 1 and files.plotted_keys(view)[-1] == key
    assert own.first.values(key)[:4] == pytest.approx(first, abs=1e-9)


def test_the_open_files_are_joined(view):
    view = made(view.with_changes(files=("a.csv", "b.csv")), "join")
    assert view.files == ("a.csv",) and files.edited(view).first.time()[-1] == 127


def test_a_step_that_fails_is_shown_and_the_next_one_replaces_it(view):
    view = made(made(view, "normalise"), "derive", name="C", expression="A + Nose")
    card = Card("")
    assert history.change.fill(view, card).frame["state"].tolist() == ["", "not applied"]
    assert "Nose" in card.messages[0][1]
    again = press(history.change, view, "Mend the last step")
    assert (again["tool"], json.loads(again["draft"])) == ("derive", {"name": "C", "expression": "A + Nose"})
    assert len(json.loads(again["steps"])) == 1
    assert [step["method"] for step in json.loads(made(view, "despike").steps)] == ["normalise", "despike"]


def test_a_spectrum_of_uneven_steps_offers_to_resample(view):
    view, card = made(view, "drop", channel="Time", low="5", high="6").with_changes(mode="spectrum"), Card("")
    with pytest.raises(InputError, match=r"(?i)resample"):
        looking.plotted.fill(view, card)
    assert card.controls[-1].label == "Resample evenly"
    [plot] = looking.plotted.fill(view.with_changes(**card.controls[-1].apply(None)), Card(""))
    assert plot.x.label == "Frequency [Hz]"
    [signal] = looking.plotted.fill(view.with_changes(mode="time"), Card("")).traces[0].signals
    assert np.isnan(signal.values[5]), "the line breaks at the gap"


@pytest.mark.parametrize(
    ("selection", "start"),
    [
        ({"layout": "overlaid", "right": ("B",), "cycles": True, "picture": "svg"}, b"<?xml"),
        ({"mode": "spectrum", "kaimal": "ds472", "length": 150, "layout": "grid", "picture": "pdf"}, b"%PDF"),
        ({"mode": "scatter", "against": "Time", "part": 1}, b"\x89PNG"),
        ({"across": "B", "start": 3, "end": 20}, b"\x89PNG"),
        ({"mode": "histogram", "picture": "latex"}, b"PK"),
        ({"mode": "rainflow", "counting": "windap"}, b"\x89PNG"),
    ],
)
def test_each_kind_of_plot_becomes_a_picture(view, selection, start):
    view = view.with_changes(files=("a.csv", "b.csv"), traces=("A", "B"), **selection)
    body = looking.plotted.fill(view, Card(""))
    assert len(body.traces if isinstance(body, Traces) else body) == (1 if view.layout == "overlaid" else 2)
    assert press(downloads.picture, view, "Download").data.startswith(start)


def test_a_dense_scatter_counts_every_sample(view, tmp_path):
    rows = np.column_stack([np.arange(30_000), np.random.default_rng(0).normal(size=(30_000, 2))])
    rows[7, 1:] = 50
    np.savetxt(tmp_path / "a.csv", rows, delimiter=",", header="Time,A,B", comments="")
    raster = looking.plotted.fill(view.with_changes(mode="scatter", against="B"), Card(""))[0].layers[0]
    assert raster.tips["Samples"].sum() == 30_000 and raster.data["top"].max() == pytest.approx(50)


def test_runs_in_one_histogram_share_their_bins(view, tmp_path):
    (tmp_path / "b.csv").write_text("Time [s],A [kN]\n0,0\n1,8\n2,0\n")
    expected = {"histogram": [[0, 4], [0, 4]], "rainflow": [[0], [4]]}
    for mode, lefts in expected.items():
        [plot] = looking.plotted.fill(view.with_changes(files=("a.csv", "b.csv"), mode=mode, classes=2), Card(""))
        assert [layer.data["left"].tolist() for layer in plot.layers] == lefts
        assert all((layer.data["right"] - layer.data["left"] == 4).all() for layer in plot.layers)


def test_a_spectrum_stands_without_the_marks_that_cannot_be_had(view, tmp_path):
    rows = "".join(f"{t},{(-1) ** t},{'' if t == 9 else 12}\n" for t in range(64))
    (tmp_path / "a.csv").write_text(f"Time [s],A [m/s],RotSpeed [rpm]\n{rows}")
    [plot] = looking.plotted.fill(view.with_changes(mode="spectrum", kaimal="iec"), card := Card(""))
    assert len(plot.layers[0].data["xs"][0]) and [text[:9] for _, text in card.messages] == ["No Kaimal", "1P, 3P an"]


def test_a_run_with_a_settling_time_says_that_the_other_pages_use_less_of_it(tmp_path):
    project = Project(write_campaign(tmp_path, {"dlc12_wsp08_s1": np.arange(7.0)}, [STEADY | {"Settling": 200}]))
    view = BaseView(catalogue=Catalogue(tmp_path), opened=Design(project, {}))
    browsing.workbench_bar.fill(view, card := Card(""))
    assert "the other pages use 400 of its 600 s" in card.messages[0][1]


def test_several_files_download_as_one_zip(view):
    download = press(downloads.take_data, view.with_changes(files=("a.csv", "b.csv"), end=1), "Download")
    with zipfile.ZipFile(io.BytesIO(download.data)) as archive:
        assert archive.namelist() == ["1_a/a.csv", "2_b/b.csv"]
        assert np.loadtxt(archive.open("2_b/b.csv"), delimiter=",", skiprows=1).tolist() == [[0, 0], [1, 4]]


def test_only_served_files_open(view, tmp_path):
    (tmp_path / "team").mkdir()
    (tmp_path / "team" / "c.csv").write_text(TABLE)
    for catalogue, name in (
        (tmp_path / "team", "../a.csv"),
        (tmp_path / "a.csv", "b.csv"),
        (tmp_path, str(tmp_path / "a.csv")),
    ):
        with pytest.raises(InputError, match="is served here"):
            files.resolve(replace(view, catalogue=Catalogue(catalogue)), name)


def test_an_upload_goes_with_its_user(view):
    view = replace(view, cache=UserCache()).with_changes(**files.take(Upload("../../mine.csv", TABLE.encode()))(view))
    path = Path(files.edited(view).first.info()["path"])
    assert path.is_file() and path.parents[1].name.startswith("loadlens-")
    del view
    gc.collect()
    assert not path.parent.exists()


def test_files_open_with_their_own_batch_and_no_other(view):
    for name, batch in (("a.int", "first"), ("sensor", "first"), ("b.int", "second"), ("c.csv", "second")):
        view = view.with_changes(**files.take(Upload(name, b"", batch))(view))
    assert [own.name for own in view.uploads] == [f"upload:{n}" for n in ("1/a.int", "1/sensor", "2/b.int", "2/c.csv")]
    assert sorted(view.files) == ["upload:2/b.int", "upload:2/c.csv"]


def run_script(view, tmp_path, monkeypatch):
    monkeypatch.chdir(DEMO)
    (tmp_path / "script.py").write_text(page_script(view))
    return runpy.run_path(str(tmp_path / "script.py"))["project"]


@pytest.mark.parametrize("page", [page for page in PAGES if PAGES[page].sidebar is None])
def test_each_pages_script_gives_its_numbers(demo, tmp_path, monkeypatch, capsys, page):
    selection = Selection(
        workbook="campaign.xlsx", page=page, a=8.5, k=2.4, years=25, edits={"neq": {"BladeFlap": 1e7 / 2**10}}
    )
    view = Viewer(demo, Catalogue(None)).view(selection.with_changes(sensors=("BladeFlap",)))[0]
    assert run_script(view, tmp_path, monkeypatch).fatigue("BladeFlap")["del"][0] == pytest.approx(2 * 8681.9946)
    assert capsys.readouterr().out


def test_a_script_takes_its_turbine_from_the_site_file(demo, tmp_path, monkeypatch):
    selection = Selection(workbook="campaign.xlsx", **climate_of(read_sites(DEMO / "park.xml")["T1"]))
    project = run_script(Viewer(demo, Catalogue(None)).view(selection)[0], tmp_path, monkeypatch)
    assert project.fatigue("BladeFlap")["del"][0] == pytest.approx(0.835267934 * 10259.055)


def test_another_file_opens_unedited_and_can_repeat_the_steps(view):
    view = made(view, "derive", name="C", expression="A + B")
    view = view.with_changes(**files.open_files(("b.csv",))(view))
    assert files.edited(view).steps == []
    view = view.with_changes(**press(history.change, view, "Repeat the last file's edits"))
    assert files.edited(view).recordings["b.csv"].values("C")[:2].tolist() == [10, 15]


@pytest.mark.parametrize(("tool", "draft"), [("derive", {"name": "A", "expression": "B"}), ("rename", {"name": "C"})])
def test_undo_leaves_the_plots_as_they_were(view, tool, draft):
    view = made(view, tool, **draft)
    shown, lacking = files.plotted(view.with_changes(**press(history.change, view, "Undo")))
    assert ([own.key for own in shown], lacking) == (["A"], [])


def test_no_channel_is_scattered_against_itself(view):
    [plot] = looking.draw(view.with_changes(mode="scatter", traces=("A", "B")), Card(""))
    assert (plot.x.label, plot.y.label) == ("A [kN]", "B [m/s]")


def test_next_leads_to_the_second_case_of_an_upload(view, tmp_path_factory):
    data = netcdf_cases(tmp_path_factory.mktemp("own") / "sea.nc").read_bytes()
    view = view.with_changes(**files.take(Upload("sea.nc", data))(view))
    assert press(browsing.workbench_bar, view, "Next ›") == {"files": ("upload:1/sea.nc#storm",)}


def downloaded(view):
    return pd.read_csv(io.BytesIO(press(downloads.take_data, view, "Download").data))


def test_what_is_plotted_follows_a_preview_and_the_rest_says_that_it_does_not(view):
    view = view.with_changes(tool="moving_average", draft=json.dumps({"n": "1"}))
    assert downloaded(view).iloc[:4, 1].tolist() == pytest.approx([0, 5 / 3, 8 / 3, 4 / 3])
    for unpreviewed in (view.with_changes(subset=False), view.with_changes(mode="histogram")):
        assert downloaded(unpreviewed).iloc[:4, 1].tolist() == [0, 4, 1, 3]
    assert looking.window_statistics.fill(view, card := Card("")).frame["max"].item() == 4
    assert "without the previewed edit" in card.messages[0][1]


def test_what_is_plotted_has_the_x_axis_and_each_files_own_channels(view, tmp_path):
    assert list(downloaded(view.with_changes(mode="scatter", against="B"))) == ["Time [s]", "B [m/s]", "A [kN]"]
    (tmp_path / "b.csv").write_text("Time [s],A [kN]\n0,0\n1,8\n2,0\n")
    view = view.with_changes(files=("a.csv", "b.csv"), traces=("A", "B"))
    with zipfile.ZipFile(io.BytesIO(press(downloads.take_data, view, "Download").data)) as archive:
        assert [pd.read_csv(archive.open(name)).shape for name in archive.namelist()] == [(64, 3), (3, 2)]
    assert "statistics(channels=['A'], m=4.0)" in press(downloads.take_data, view, "Copy as Python")


def test_a_picture_is_offered_of_each_plot_that_is_drawn(view):
    downloads.picture.fill(view.with_changes(mode="scatter", traces=("A", "B")), card := Card(""))
    assert card.controls[0].choices == {0: "All plots", 1: "B"}


@pytest.mark.parametrize("mode", ["spectrum", "scatter", "histogram", "rainflow", "values"])
def test_each_view_with_a_csv_has_a_title_to_name_it(view, mode):
    looking.plotted.fill(view.with_changes(mode=mode), card := Card(""))
    assert len(card.frame) and card.title.lower().startswith(mode)


def test_a_failed_steps_error_goes_once_its_mend_is_drafted(view):
    failed = made(view, "low_pass", frequency="-1")
    history.change.fill(failed, card := Card(""))
    assert [tone for tone, _ in card.messages] == ["error"]
    history.change.fill(failed.with_changes(tool="low_pass", draft='{"frequency": "0.1"}'), card := Card(""))
    assert [tone for tone, _ in card.messages] == ["muted"]


def test_an_upload_that_is_no_result_file_is_named(view):
    for name in ("run.csv", "notes.docx"):
        view = view.with_changes(**files.take(Upload(name, TABLE.encode(), "together"))(view))
    browsing.workbench_bar.fill(view, card := Card(""))
    assert view.files == ("upload:1/run.csv",) and "notes.docx" in card.messages[-1][1]


def test_a_diverged_run_has_a_del_and_a_warning(view, tmp_path):
    (tmp_path / "a.csv").write_text("Time [s],A [kN]\n0,0\n0.5,1e34\n1,0\n")
    table = looking.window_statistics.fill(view.with_changes(slope=10), card := Card(""))
    assert table.frame["del_m10"].item() == pytest.approx(1e34) and "diverged" in card.messages[0][1]
