"""The list of commands in `loadlens --help`, grouped so that the main job comes first."""

from typing import Any

from typer.core import TyperGroup

GROUPS = {
    "Start": "serve demo init build check add-user",
    "Runs": "weights statistics production",
    "Measured loads": "capture binned",
    "Fatigue": "fatigue uncertainty collective markov ldd scatter",
    "Turbulence, shear and density": "plan surface next-runs",
    "Details and bearings": "damage wall bearings lrd pitch-duty",
    "Extremes": "extremes contingency rose envelope extrapolate response",
    "Margins, sites and designs": "margins stations sites consumed climate-map allowed-wind compare",
    "Reports": "report export-stat",
    "Files": "inspect convert",
}


class CommandList(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for title, names in GROUPS.items():
            with formatter.section(title):
                formatter.write_dl([(n.ljust(width), self.commands[n].get_short_help_str(120)) for n in names.split()])
