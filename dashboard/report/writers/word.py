"""The report as a Word document.

The body is written as XML, since python-docx searches the whole document for each picture and cell that it adds.
"""

import io
from collections.abc import Iterable, Sequence
from typing import Any
from xml.sax.saxutils import escape

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.oxml.shape import CT_Inline
from docx.shared import Cm, Pt, RGBColor

from loadlens.dashboard.charts.static.lettering import printable
from loadlens.dashboard.report.document import INK, TONES, WIDTH_CM, Element, PrintedCell, Report, SectionHeading
from loadlens.dashboard.report.writers.paper import PADDING, WIDTH, PrintedTable, grids

_ACCENT, _MUTED = "163f59", TONES["muted"]
#: Each style's size, colour, weight, and the space before and after it.
_STYLES = {
    "Normal": (9, INK, False, 0, 3),
    "Title": (26, _ACCENT, True, 56, 10),
    "Subtitle": (13, INK, False, 0, 24),
    "Heading 1": (15, _ACCENT, True, 0, 6),
    "Heading 2": (11, _ACCENT, True, 12, 0),
    "Caption": (9, INK, True, 10, 2),
    "Note": (8, _MUTED, False, 0, 2),
    "Cell": (8, INK, False, 1.5, 1.5),
    "Footer": (7, _MUTED, False, 0, 0),
    "TOC Heading": (15, _ACCENT, True, 0, 6),
    "toc 1": (9, INK, True, 6, 1),
    "toc 2": (9, INK, False, 0, 1),
}
_KEEP, _NEW_PAGE = "<w:keepNext/>", "<w:pageBreakBefore/>"
_BEGIN, _SEPARATE, _END = (f'<w:r><w:fldChar w:fldCharType="{mark}"/></w:r>' for mark in ("begin", "separate", "end"))


def _run(text: str, ink: str = "", size: float = 0, bold: bool = False) -> str:
    look = (
        ("<w:b/>" if bold else "")
        + (f'<w:color w:val="{ink}"/>' if ink else "")
        + (f'<w:sz w:val="{2 * size:.0f}"/>' if size else "")
    )
    return f'<w:r><w:rPr>{look}</w:rPr><w:t xml:space="preserve">{escape(printable(text))}</w:t></w:r>'


def _field(code: str, value: str = "") -> str:
    return f'{_BEGIN}<w:r><w:instrText xml:space="preserve"> {code} </w:instrText></w:r>{_SEPARATE}{_run(value)}{_END}'


def _paragraph(style: str, runs: str, properties: str = "") -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{style.replace(" ", "")}"/>{properties}</w:pPr>{runs}</w:p>'


def _table(widths: Sequence[float], rows: Iterable[Sequence[tuple[str, str]]], header: bool = False) -> str:
    """A cell is its paragraphs and its fill. Widths are in points."""
    twips = [round(20 * width) for width in widths]
    lines = "".join(f'<w:{side} w:val="single" w:sz="2" w:color="d5dade"/>' for side in ("bottom", "insideH"))
    margins = "".join(f'<w:{side} w:w="{20 * PADDING:.0f}" w:type="dxa"/>' for side in ("left", "right"))
    xml = [
        f'<w:tbl><w:tblPr><w:tblW w:w="{sum(twips)}" w:type="dxa"/><w:tblBorders>{lines}</w:tblBorders>',
        f'<w:tblLayout w:type="fixed"/><w:tblCellMar>{margins}</w:tblCellMar></w:tblPr><w:tblGrid>',
        *(f'<w:gridCol w:w="{width}"/>' for width in twips),
        "</w:tblGrid>",
    ]
    for number, row in enumerate(rows):
        xml.append(f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' if header and not number else ''}</w:trPr>")
        for width, (paragraphs, fill) in zip(twips, row, strict=True):
            shade = f'<w:shd w:val="clear" w:color="auto" w:fill="{fill}"/>' if fill else ""
            xml.append(f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/>{shade}</w:tcPr>{paragraphs}</w:tc>')
        xml.append("</w:tr>")
    return "".join(xml) + "</w:tbl>"


def _grid(grid: PrintedTable) -> str:
    def cell(printed: PrintedCell, right: bool, indent: float, number: int) -> tuple[str, str]:
        lines = (_run(line, printed.ink, grid.size, printed.bold) for line in printed.text.split("\n"))
        runs = (_run("■ ", printed.swatch, grid.size) if printed.swatch else "") + "<w:r><w:br/></w:r>".join(lines)
        place = '<w:jc w:val="right"/>' if right else f'<w:ind w:left="{20 * indent:.0f}"/>'
        return _paragraph("Cell", runs, (_KEEP if number < kept else "") + place), printed.fill if number else "e8eef3"

    columns, kept = (grid.right, grid.indents), len(grid.rows) - 1 if grid.is_short else 1
    rows = (
        [cell(*arguments, number=n) for arguments in zip(row, *columns, strict=True)] for n, row in enumerate(grid.rows)
    )
    return _table(grid.widths, rows, header=True)


def _tiles(element: Element) -> str:
    cells = [
        _paragraph("Cell", _run(label, _MUTED), '<w:spacing w:before="140"/>')
        + _paragraph("Cell", _run(value, size=13, bold=True))
        + _paragraph("Cell", _run(note, TONES.get(tone, INK)))
        for label, value, note, tone, _ in element.card.tiles
    ]
    across = element.tiles_across
    cells += [_paragraph("Cell", "")] * (-len(cells) % across)
    rows = ([(tile_cell, "") for tile_cell in cells[at : at + across]] for at in range(0, len(cells), across))
    return _table([WIDTH / across] * across, rows)


def _picture(document: Any, element: Element, number: int) -> str:
    name, link = f"figure{number}.png", f"figure{number}"
    image = Part(PackURI(f"/word/media/{name}"), "image/png", element.picture("png", 200), document.part.package)
    document.part.rels.add_relationship(RELATIONSHIP_TYPE.IMAGE, image, link)
    inline = CT_Inline.new_pic_inline(number + 1, link, name, Cm(WIDTH_CM), Cm(element.height_cm))
    inline.attrib.update({f"dist{side}": "0" for side in "TBLR"})  # LibreOffice would otherwise add a margin.
    inline.docPr.set("descr", element.caption)
    return _paragraph("Normal", f"<w:r><w:drawing>{inline.xml}</w:drawing></w:r>")


def _element(document: Any, element: Element, number: int) -> list[str]:
    card, keep = element.card, (_KEEP if element.plots or element.table else "")
    kind, _, count = element.label.partition(" ")
    label = _run(f"{kind} ") + _field(rf"SEQ {kind} \* ARABIC", count) + _run(": ") if kind else ""
    xml = [_paragraph("Caption", label + _run(card.title), _KEEP)] if card.title else []
    notes = ([("", card.note)] if card.note else []) + element.messages
    xml += [_paragraph("Note", _run(text, ink), keep) for ink, text in notes]
    xml += [_tiles(element)] if card.tiles else []
    if element.plots:
        xml.append(_picture(document, element, number))
    elif element.table:
        further = _paragraph("Caption", _run(f"{element.caption} (further columns)", _MUTED), _KEEP)
        xml.append(further.join(map(_grid, grids(element))))
    return xml


def _front(report: Report, headings: dict[int, SectionHeading]) -> list[str]:
    """The title page and the contents, whose page numbers are fields that the word processor fills in.

    They stand in no TOC field, within which LibreOffice would leave them blank.
    """
    facts = (
        [(_paragraph("Normal", runs, '<w:spacing w:before="60"/>'), "") for runs in (_run(name, _MUTED), _run(text))]
        for name, text in report.facts
    )
    xml = [_paragraph("Title", _run(report.title)), _paragraph("Subtitle", _run(report.workbook))]
    xml += [_table([120, WIDTH - 120], facts), _paragraph("TOC Heading", _run("Contents"), _NEW_PAGE)]
    for number, heading in headings.items():
        entry = _run(heading.text) + "<w:r><w:tab/></w:r>" + _field(rf"PAGEREF _Toc{number} \h")
        xml.append(_paragraph(f"toc {heading.level}", f'<w:hyperlink w:anchor="_Toc{number}">{entry}</w:hyperlink>'))
    return xml


def _blank(report: Report) -> Any:
    """A document with the report's page, styles and footer."""
    document = docx.Document()
    page = document.sections[0]
    page.page_width, page.page_height, page.footer_distance = Cm(21), Cm(29.7), Cm(1)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Cm((21 - WIDTH_CM) / 2)
    for name, (size, ink, bold, before, after) in _STYLES.items():
        styles = document.styles
        style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, "toc" in name)
        for inherited in style.element.xpath("w:rPr | w:pPr/w:pBdr | w:pPr/w:tabs"):
            inherited.getparent().remove(inherited)
        font, spacing = style.font, style.paragraph_format
        font.name, font.size, font.bold, font.color.rgb = "Arial", Pt(size), bold, RGBColor.from_string(ink)
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
        spacing.left_indent = Pt(12 * (name == "toc 2"))
        if name.startswith(("toc", "Footer")):
            leader = WD_TAB_LEADER.SPACES if name == "Footer" else WD_TAB_LEADER.DOTS
            spacing.tab_stops.add_tab_stop(Cm(WIDTH_CM), WD_TAB_ALIGNMENT.RIGHT, leader)
    numbers = "<w:r><w:tab/></w:r>" + _run("Page ") + _field("PAGE") + _run(" of ") + _field("NUMPAGES")
    page.footer.paragraphs[0]._p.extend(_parsed(_run(report.stamp) + numbers))
    about = document.core_properties
    about.title, about.author, about.comments = report.title[:255], "", ""
    return document


def _parsed(xml: str) -> list[Any]:
    return list(parse_xml(f"<w:body {nsdecls('w')}>{xml}</w:body>"))


def write(report: Report) -> bytes:
    document, headings, body = _blank(report), {}, []
    for number, block in enumerate(report.blocks):
        if isinstance(block, SectionHeading):
            headings[number] = block
            mark = f'<w:bookmarkStart w:id="{number}" w:name="_Toc{number}"/>{_run(block.text)}'
            mark += f'<w:bookmarkEnd w:id="{number}"/>'
            body.append(_paragraph(f"Heading {block.level}", mark, _NEW_PAGE if block.new_page else ""))
        else:
            body += _element(document, block, number)
    if not report.alone:
        body = _front(report, headings) + body
        [compatibility] = document.settings.element.xpath("w:compat")
        compatibility.addprevious(*_parsed('<w:updateFields w:val="true"/>'))
    end = document.element.body.sectPr
    for xml in (*body, _paragraph("Cell", "")):
        for node in _parsed(xml):
            end.addprevious(node)
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()
