"""The report as a PDF. Typst gets every text as data, and so never reads a name as markup."""

import json
import shutil
import tempfile
from pathlib import Path
from typing import Any

import typst

from loadlens.assets import ASSETS
from loadlens.dashboard.charts.static.lettering import typst_fonts
from loadlens.dashboard.report.document import INK, TONES, Element, Report, SectionHeading
from loadlens.dashboard.report.writers.paper import PADDING, breakable, grids

#: In ems: a word of a heading or note may break beyond this.
_LINE = 38


def _block(block: SectionHeading | Element, picture: Path) -> dict[str, Any]:
    if isinstance(block, SectionHeading):
        return block._asdict() | {"text": breakable(block.text, _LINE)}
    if block.plots:
        picture.write_bytes(block.picture("svg"))
    tables = [] if block.plots or not block.table else grids(block)
    return {
        "caption": breakable(block.caption, _LINE),
        "note": breakable(block.card.note, _LINE),
        "messages": [(ink, breakable(text, _LINE)) for ink, text in block.messages],
        "tiles": [(*tile[:3], TONES.get(tile.tone, INK)) for tile in block.card.tiles],
        "tiles_across": block.tiles_across,
        "picture": picture.name if block.plots else None,
        "tables": [
            grid._asdict()
            | {
                "short": grid.is_short,
                "rows": [[(breakable(cell.text), *cell[1:]) for cell in row] for row in grid.rows],
            }
            for grid in tables
        ],
    }


def write(report: Report) -> bytes:
    with tempfile.TemporaryDirectory(prefix="loadlens-") as name:
        folder = Path(name)
        data = {key: getattr(report, key) for key in ("title", "workbook", "stamp", "alone")} | {"padding": PADDING}
        data["facts"] = [(name, breakable(text, 48)) for name, text in report.facts]
        data["blocks"] = [_block(block, folder / f"{number}.svg") for number, block in enumerate(report.blocks)]
        (folder / "report.json").write_text(json.dumps(data))
        source = shutil.copy(ASSETS / "report" / "report.typ", folder)
        return typst.compile(str(source), root=name, font_paths=typst_fonts())
