"""The report as one HTML file that needs no network. Its charts are the page's, drawn as they come into view."""

from collections.abc import Iterator
from typing import Any

from bokeh.resources import Resources
from jinja2 import Environment

from loadlens.assets import ASSETS
from loadlens.dashboard.report.document import INK, TONES, Report, SectionHeading
from loadlens.dashboard.report.writers.packing import Packer


def write(report: Report) -> bytes:
    headings: list[SectionHeading] = []

    def blocks() -> Iterator[Any]:
        for block in report.blocks:
            headings.extend([block] if isinstance(block, SectionHeading) else [])
            yield block

    environment = Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    template = environment.from_string((ASSETS / "report" / "report.html").read_text(encoding="utf-8"))
    scripts = Resources(mode="inline", components=["bokeh"], log_level="warn").js_raw
    names = {"packed": Packer(), "tones": TONES, "plain": INK, "text": str, "scripts": scripts}
    return template.render(report=report, blocks=blocks(), headings=headings, **names).encode()
