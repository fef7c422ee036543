"""Runs that are named by an index, and told apart by a case matrix."""

import pytest
import yaml
from pytest import approx

from loadlens.core import InputError, Project, init_workbook
from loadlens.core.draft.case_matrix import read_matrix
from loadlens.core.draft.corrections import Corrections
from loadlens.core.draft.drafting import draft_workbook
from loadlens.core.draft.survey import survey_folder
from support.campaigns import column
from support.folders import CASES, tower_del, weis_folder, write_matrix

MATRICES = ["case_matrix.yaml", "case_matrix.txt", "case_matrix_combined.yaml", "case_matrix_combined.txt"]
TELLING = "DLC{dlc}_wind{wind}_seed{seed}"


def drafted(folder, name="first.xlsx"):
    notes = init_workbook(folder / "res", folder / name)
    return Project(folder / name), [note for note in notes if note.startswith("Question")], " ".join(notes)


def tower(project):
    return column(project.fatigue(), "sensor", "del")["TowerBaseMy"]


@pytest.mark.parametrize("workbook", ["first.xlsx", "first.yaml"])
@pytest.mark.parametrize("matrix", MATRICES)
def test_an_index_gives_the_dels_of_a_telling_name(tmp_path, matrix, workbook):
    weis_folder(tmp_path / "index" / "res", matrix)
    weis_folder(tmp_path / "named" / "res", None, name=TELLING)
    (project, questions, notes), (named, _, _) = drafted(tmp_path / "index", workbook), drafted(tmp_path / "named")
    assert (tower(project), tower(named)) == approx((tower_del(), tower_del()), rel=1e-9)
    assert project.weights()[["dlc", "wsp"]].to_numpy().tolist() == [
        [dlc.replace(".", ""), w] for dlc, w, _, _ in CASES
    ]
    assert not questions and not project.cautions()
    assert f"The seed comes from the case matrix ({matrix}) for 8 runs." in notes


def test_the_transient_is_dropped_where_the_files_still_hold_it(tmp_path):
    weis_folder(tmp_path / "res", transient=600)
    assert tower(drafted(tmp_path)[0]) == approx(tower_del(), rel=1e-9)


def test_a_missing_run_is_named_and_stays_in_the_plan(tmp_path):
    (weis_folder(tmp_path / "res") / "iea15_02.outb").unlink()
    project, [question], _ = drafted(tmp_path)
    assert "names 8 runs, and the folder has 7" in question and "iea15_02 (DLC 12, 8 m/s)" in question
    assert tower(project) == approx(tower_del(CASES[:2] + CASES[3:]), rel=1e-9)
    assert project.check().query("severity == 'error'")["run"].tolist() == ["iea15_02"]


def test_a_contradiction_gives_both_values(tmp_path):
    folder = weis_folder(tmp_path / "res", None, name=TELLING)
    names = [TELLING.format(dlc=dlc, wind=wind, seed=seed) for dlc, wind, _, seed in CASES]
    write_matrix(folder / "case_matrix.yaml", names, [("1.3", 6, 0, 11), ("1.2", 8, 0, 12), *CASES[2:]])
    project, questions, _ = drafted(tmp_path)
    assert "DLC1.2_wind6_seed11.outb the DLC 13, but its name says 12" in questions[0]
    assert "DLC1.2_wind6_seed12.outb the wind speed 8, but its name says 6" in questions[1]
    assert "Not yet confirmed" in " ".join(project.cautions())
    by_name = draft_workbook(survey_folder(folder), "res", Corrections(sources={"dlc": "names", "wsp": "names"}))
    assert not by_name.questions and [run.tags["wsp"] for run in by_name.runs if run.dlc == "12"].count(6) == 2


def test_only_a_sample_of_the_runs_is_read(tmp_path):
    survey = survey_folder(weis_folder(tmp_path, cases=[("1.2", 4 + 2 * (i % 10), 0, i) for i in range(200)]))
    assert len(draft_workbook(survey, ".").runs) == 200
    assert len(survey.glimpses) <= 5


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("case_matrix.yaml", "[6.0,", "[fast,", "line 3: the wind speed 'fast' is no number"),
        ("case_matrix.yaml", "[6.0,", "[", "has 8 values of dlc, but 7 of hwindspeed"),
        ("case_matrix.txt", "50.0", "", "line 10 has 5 values under 6 headings"),
        ("case_matrix.txt", "Case_ID", "Number", "has neither case_name nor Case_ID"),
    ],
)
def test_a_damaged_matrix_is_named_with_its_place(tmp_path, name, old, new, words):
    path = weis_folder(tmp_path / "res", name) / name
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=f"{name}.*{words}"):
        read_matrix(path, name)
    assert words in drafted(tmp_path)[1][0]


def test_real_matrices_read_alike_as_text_and_as_yaml(corpus):
    """PyYAML's own loader gives the expected wind speeds."""

    class Loader(yaml.SafeLoader):
        def construct_mapping(self, node, deep=False):
            pairs = self.construct_pairs(node, deep=True)
            return {key[-1] if isinstance(key, list) else key: value for key, value in pairs}

    matrices = sorted((corpus / "case_matrix").rglob("*.yaml"))
    assert len(matrices) >= 2
    for path in matrices:
        speeds = yaml.load(path.read_text(), Loader)["HWindSpeed"]
        cases = read_matrix(path, path.name).cases
        expected = [speeds[case.name] for case in cases] if isinstance(speeds, dict) else speeds
        assert [case.told.tags["wsp"] for case in cases] == approx(list(map(float, expected)))
        if (text := path.with_suffix(".txt")).exists():
            assert [case.told.tags for case in read_matrix(text, text.name).cases] == [case.told.tags for case in cases]
