"""The report's section on the sites."""

from collections.abc import Iterator
from dataclasses import replace

from loadlens.core.results.suitability.site_checks import STANDARD
from loadlens.dashboard.cards.content import Card, Column, Table, Tone
from loadlens.dashboard.cards.page import LONG, Part, figure_part, needs_sensors, table_of
from loadlens.dashboard.cards.site_files import site_files, sites_of
from loadlens.dashboard.cards.spec import card
from loadlens.dashboard.pages.sites.cards import (
    CHECKS,
    allowed_range,
    causes,
    class_checks,
    indices,
    layout,
    neighbours,
    part_lives,
    site_warnings,
    sites_bar,
    turbulence,
    wind_rose,
)
from loadlens.dashboard.state.view import View
from loadlens.dashboard.style.text import figure, with_unit

_TONES: dict[str, Tone] = {"passed": "", "failed": "error"}


def _by_sensor(view: View, card: Card) -> Table:
    """Without the turbines' own columns, which the table of load indices has."""
    table = table_of(indices, view, card)
    kept = [column for column in table.columns if column.key in ("turbine", "verdict") or isinstance(column.key, int)]
    return replace(table, columns=kept)


@card("Life at equal damage [years]")
def lives(view: View, card: Card) -> Table:
    table = _by_sensor(view.with_changes(index="life"), card)
    card.note = f"The years that do the damage of the design's lifetime. {card.note}"
    return table


@card("Design class checks")
def all_checks(view: View, card: Card) -> Table:
    """Each turbine's values. The page has one turbine's at a time."""
    checks = card.needs(lambda current: current.windless.site_checks(sites_of(current)), view)
    card.note = f"After {STANDARD}. Red fails, and amber is not fully checked. "
    card.note += "The ratio is the highest of σ over the class's"
    turbulent = checks["check"] == "turbulence"
    checks = checks.assign(value=checks["value"].mask(turbulent, checks["value"] / checks["limit"]))
    frame, columns = checks[["turbine"]].drop_duplicates(ignore_index=True), [Column("turbine", "Turbine")]

    def column(name: str, label: str) -> Column:
        return Column(name, label, figure, tone=lambda row: _TONES.get(row[f"{name}_status"], "warning"), blank="–")

    for name, of_check in checks.groupby("check", sort=False):
        frame[name], frame[f"{name}_status"] = of_check["value"].to_numpy(), of_check["status"].to_numpy()
        label, (lower, upper, unit) = CHECKS[str(name)], of_check[["lower_limit", "upper_limit", "unit"]].iloc[0]
        if name == "turbulence":
            label, upper, unit = "Turbulence ratio", 1, ""
        columns.append(column(str(name), with_unit(label, unit)))
        if allowed := allowed_range(lower, upper):
            card.note += f" · {label} {allowed}"
    card.frame = frame
    return Table(frame, columns)


@card("Load index with turbulence")
def turbulence_indices(view: View, card: Card) -> Table:
    table = _by_sensor(view.with_changes(index="turbulence_index"), card)
    assert card.frame is not None
    card.hidden = bool(card.frame["turbulence_index"].isna().all() or view.design.conditions)
    return table


def site_parts(view: View) -> Iterator[Part]:
    yield from (Part(sites_bar), Part(indices, changes={"index": "load_index"}))
    yield Part(turbulence_indices)
    yield from (Part(lives), Part(part_lives), Part(all_checks))
    yield from (Part(causes, name="One turbine's index by cause"), Part(neighbours, name="One turbine's wakes"))
    yield figure_part(layout)
    yield from (figure_part(wind_rose, name="Wind rose"), figure_part(turbulence, name="Turbulence"))
    yield Part(class_checks, name="One turbine's class checks")
    yield Part(site_warnings, name="Remarks on the sites", most=LONG)


def lacks_sites(view: View) -> str:
    return needs_sensors("F", fatigue="Fatigue")(view) if site_files(view) else "no site file is chosen"
