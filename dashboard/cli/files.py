"""Commands that need no workbook."""

import shutil
from pathlib import Path
from typing import Annotated

import typer

from loadlens import core
from loadlens.assets import DEMO
from loadlens.dashboard.cli.output import OutputFormat, progress_bar, say, show
from loadlens.dashboard.cli.shared import Case, FormatOption, Slopes, app


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(help="The folder of result files.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="WORKBOOK", help="The new .xlsx or .yaml.")],
) -> None:
    """Write a first workbook for the runs in a folder."""
    with progress_bar() as progress:
        notes = core.init_workbook(folder, output, progress=progress)
    questions = [note.removeprefix("Question: ") for note in notes if note.startswith("Question: ")]
    for note in notes[: len(notes) - len(questions)]:
        say(f"{'found' if ' comes from ' in note and 'assumption' not in note else 'guessed'}: {note}")
    for question in questions:
        say(f"question: {question}")
    asked = f" Answer its {len(questions)} question(s) under Questions." if questions else ""
    say(f"Wrote {output}.{asked} Check the marked guesses, then run: loadlens serve {output}")


@app.command()
def inspect(
    file: Annotated[Path, typer.Argument(help="A result file.")],
    m: Slopes = None,
    case: Case = None,
    format: FormatOption = OutputFormat.table,
) -> None:
    """List a result file's channels, with statistics and 1 Hz DELs."""
    frame = core.inspect(file, m=m or (4, 10), case=case)
    for warning in frame.attrs.pop("warnings"):
        say(f"warning: {warning}")
    show(frame, format)


@app.command()
def convert(
    source: Annotated[Path, typer.Argument(metavar="IN")],
    target: Annotated[
        Path, typer.Argument(metavar="OUT", help="A .csv, .sel or .int; for a workbook, .yaml or .xlsx.")
    ],
    to: Annotated[str | None, typer.Option(help="csv, hawc2-binary, hawc2-ascii or flex. Default: by OUT.")] = None,
    case: Case = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace OUT if it exists.")] = False,
) -> None:
    """Write a result file in another format, or a workbook as YAML or back."""
    for warning in core.convert(source, target, to=to, case=case, overwrite=overwrite):
        say(f"warning: {warning}")
    say(f"Wrote {target}.")


@app.command()
def demo(folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="A new or empty folder.")]) -> None:
    """Copy the demo's runs, workbooks and sites, to try the commands on."""
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        raise core.InputError(f"{folder} is there already, and is left as it is. Name a new or an empty folder.")
    try:
        for file in (file for file in DEMO.rglob("*") if file.is_file()):  # Without the install's permissions.
            (target := folder / file.relative_to(DEMO)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, target)
    except OSError as error:
        raise core.InputError(f"{folder} cannot be written ({error.strerror}). Name another folder.") from error
    say(f"The demo is in {folder}. Try: loadlens fatigue {folder / 'campaign.xlsx'}")
