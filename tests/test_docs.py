"""The tutorial, the notebook and the reference, against the product."""

import re
import runpy
import shlex
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from loadlens.dashboard import notebook
from loadlens.dashboard.cli import main

DOCS = Path(__file__).parents[1] / "docs"


def blocks(page):
    return re.findall(r"```(\w+)\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)


def test_the_tutorials_commands_print_what_it_shows(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    served = []
    monkeypatch.setattr(
        "loadlens.dashboard.server.serving.run_server", lambda catalogue, *_: served.extend(catalogue.names)
    )
    for kind, text in blocks("tutorial.md"):
        printed = "".join(capsys.readouterr())
        for line in text.splitlines():
            if kind == "text":
                assert re.search(r"\s(?:.*\s)?".join(map(re.escape, line.split())), printed), printed
            elif line.startswith("cd "):
                monkeypatch.chdir(line[3:])
            else:
                with pytest.raises(SystemExit) as end:
                    main(shlex.split(line, comments=True)[1:])
                assert end.value.code == ("exits with 1" in line), capsys.readouterr().err
    assert "campaign.xlsx" in served and Path("report.pdf").read_bytes().startswith(b"%PDF")
    with pytest.raises(SystemExit):
        main(["demo", "."])
    assert "is there already" in capsys.readouterr().err


def test_the_example_notebook(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    example, said = nbformat.read(DOCS / "example.ipynb", 4), []

    class Client(NotebookClient):
        def process_message(self, message, *rest):
            said.append(str(message["content"]))
            return super().process_message(message, *rest)

    Client(example, timeout=None, startup_timeout=600).execute()
    outputs = [output for cell in example.cells for output in cell.get("outputs", ())]
    html = [output.data.get("text/html", "") for output in outputs if output.output_type == "execute_result"]
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
    assert not any("https://cdn.bokeh.org/bokeh/release/bokeh-3" in message for message in said)  # It works offline.
    assert any("<progress" in message and "of 71" in message for message in said)
    assert "Runs: 71" in html[0] and "SparCap" in html[-2] and "exceeded" in html[-2] and "<iframe" in html[-1]
    assert sum("application/vnd.holoviews_exec.v0+json" in output.get("data", ()) for output in outputs) >= 2


def test_a_mistake_in_a_notebook_shows_its_line_and_the_message():
    lines = "from loadlens.core import Project\nProject('nowhere.xlsx')"
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(lines)])
    [error] = NotebookClient(notebook, allow_errors=True, timeout=None, startup_timeout=600).execute().cells[0].outputs
    assert error.traceback == ["Line 2: Project('nowhere.xlsx')", f"InputError: {error.evalue}"]
    assert "nowhere.xlsx" in error.evalue


def test_the_examples_for_notebooks(tmp_path, monkeypatch):
    (tmp_path / "examples.py").write_text("\n".join(text for _, text in blocks("notebook.md")[:2]), encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    runpy.run_path("examples.py")
    assert (tmp_path / "blade.png").stat().st_size > 10_000 and (tmp_path / "runs.nc").exists()


def test_the_reference_is_up_to_date():
    made = runpy.run_path(str(DOCS / "make_reference.py"))["reference"]()
    assert (DOCS / "reference.md").read_text(encoding="utf-8") == made, (
        "Run: python docs/make_reference.py > docs/reference.md"
    )
    assert all(f"`{name}" in made for name in notebook.__all__)


def test_every_link_leads_to_a_file_and_a_heading():
    for page in (DOCS.parent / "README.md", *DOCS.glob("*.md")):
        for file, anchor in re.findall(r"\]\((?!http)([\w./-]*)(?:#([\w-]+))?\)", page.read_text(encoding="utf-8")):
            target = page.parent / file if file else page
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8")) if anchor else []
            anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
            assert target.exists() and (not anchor or anchor in anchors), (page.name, file, anchor)
