"""Prints docs/links.md, the reference of the URL's parameters, from the options' declarations."""

from loadlens.dashboard.pages import PAGES
from loadlens.dashboard.state.options import OPTION_CLASSES
from loadlens.dashboard.state.url import reference

_INTRODUCTION = """# Links

The dashboard's address holds every choice, edits included, so a colleague who opens it sees the same.

```text
/?workbook=campaign.xlsx&page=fatigue&a=8.5&k=2.4&years=25&sensors=BladeFlap&sensors=YawTilt
```

A parameter with no default leaves its choice to the workbook or the page. One that is not understood is named in a
banner and left out. Uploads, the sorting of tables and the zoom of charts, but for the workbench's, are not in a link.

`python -m loadlens.dashboard.ui.link_reference` prints this page.
"""
_HEADER = ["| Parameter | Takes | Default | Means |", "|---|---|---|---|"]


def link_reference() -> str:
    of_pages = {page.options: f"The page `{page.slug}`" for page in PAGES.values() if page.options}
    shared = {options: vars(options)["__doc__"] for options in OPTION_CLASSES if options not in of_pages}
    lines = [_INTRODUCTION, f"The pages are {', '.join(f'`{slug}`' for slug in PAGES)}.\n"]
    for options, title in (shared | of_pages).items():
        lines += [f"## {title.splitlines()[0]}\n", *_HEADER, *reference(options), ""]
    return "\n".join(lines)


if __name__ == "__main__":
    print(link_reference(), end="")
