"""What a report holds: the chosen sections, and the parts of each. Nothing is computed here."""

from loadlens.dashboard.cards.page import Part, Sections
from loadlens.dashboard.state.options import OF_WORKBOOK, Names, Options
from loadlens.dashboard.state.view import View


class ReportContents(Options):
    """What the report holds"""

    omit = Names(doc="The sections that are left out.")
    extrapolated = Names(metadata=OF_WORKBOOK, doc="Sensors to extrapolate, beside those that the workbook marks.")


def outline(view: View, sections: Sections) -> dict[str, list[Part]]:
    """The parts of each section that is wanted and has something."""
    wanted = [section for section in sections.values() if section.key not in view.omit]
    return {section.key: list(section.parts(view)) for section in wanted if not section.why_empty(view)}
