"""The dashboard's charts as HoloViews objects, with no server.

Each follows its project's what-ifs and edits. They overlay, lay out and restyle as any HoloViews plot does, under Bokeh
and Matplotlib. Many points or samples go through Datashader, and the object is then a `DynamicMap`.
"""

from collections.abc import Sequence
from typing import Any, Literal

from loadlens.core import Project, Recording, Responses, Sites, WindRecords
from loadlens.core.campaign.arguments import choice, instance
from loadlens.dashboard.pages import climate as _climate
from loadlens.dashboard.pages import compare as _compare
from loadlens.dashboard.pages import directions as _directions
from loadlens.dashboard.pages import extremes as _extremes
from loadlens.dashboard.pages import fatigue as _fatigue
from loadlens.dashboard.pages import lifetime as _lifetime
from loadlens.dashboard.pages import margins as _margins
from loadlens.dashboard.pages import measured as _measured
from loadlens.dashboard.pages import production as _production
from loadlens.dashboard.pages import scatter as _scatter
from loadlens.dashboard.pages import slopes as _slopes
from loadlens.dashboard.pages import spectra as _spectra
from loadlens.dashboard.pages import statistics as _statistics
from loadlens.dashboard.pages import surface as _surface
from loadlens.dashboard.pages.bearings import cards as _bearings
from loadlens.dashboard.pages.damage import charts as _damage
from loadlens.dashboard.pages.extrapolation import cards as _extrapolation
from loadlens.dashboard.pages.sites import cards as _sites
from loadlens.dashboard.pages.workbench import plots as _workbench
from loadlens.dashboard.plots import from_files as _files
from loadlens.dashboard.plots.from_cards import chart as _chart
from loadlens.dashboard.plots.from_cards import drawn as _drawn

__all__ = [
    "binned",
    "climate_map",
    "collective",
    "compare",
    "consumed",
    "damage",
    "dels",
    "envelope",
    "extrapolation",
    "extremes",
    "histogram",
    "ldd",
    "lrd",
    "markov",
    "pitch_duty",
    "production",
    "response",
    "rose",
    "scatter",
    "series",
    "shares",
    "sites",
    "spectrum",
    "stations",
    "statistics",
    "surface",
    "tip_clearance",
]


def _one_of(name: str, value: str, cards: dict[str, Any]) -> Any:
    return cards[choice(name, value, cards)]


def statistics(project: Project, sensor: str, y: str = "max", x: str = "wsp", *, x_sensor: str | None = None) -> Any:
    """A point for each run, with no PSF. `x` and `y` are min, mean, max, std, del, wsp, dlc or a tag.

    With `x_sensor`, the statistic `x` is that sensor's.
    """
    return _chart(_statistics.dataset, project, None, sensor=sensor, x=x, y=y, x_sensor=x_sensor)


def shares(project: Project, sensor: str, by: str = "bin") -> Any:
    """Where a sensor's lifetime damage comes from: bars by DLC and wind speed, or a ring `by` dlc, wsp or a tag."""
    if by == "bin":
        return _chart(_fatigue.stacked, project, "fatigue", sensor=sensor)
    return _chart(_fatigue.pie, project, "fatigue", sensor=sensor, pie=by)


def dels(project: Project, sensor: str, by: Literal["run", "m"] = "run") -> Any:
    """Each run's 1 Hz DEL against the wind speed; or by `m`, the lifetime DEL against the Wöhler slope."""
    spec = _one_of("by", by, {"run": _fatigue.short_term, "m": _slopes.by_slope})
    return _chart(spec, project, "fatigue", sensor=sensor)


def extremes(project: Project, sensor: str, by: str = "wsp", *, psf: bool = True) -> Any:
    """Each ultimate run's extremes against `wsp` or a tag; or the ten `highest` or `lowest` runs."""
    cards = {"wsp": _extremes.against_wind, "highest": _extremes.highest, "lowest": _extremes.lowest}
    tag = None if by in cards else by
    return _chart(cards.get(by, _extremes.by_tag), project, "ultimate", sensor=sensor, psf=psf, tag=tag)


def markov(project: Project, sensor: str, *, bins: int | None = None) -> Any:
    """The lifetime's cycles by their mean and range."""
    return _chart(_spectra.markov, project, "fatigue", sensor=sensor, bins=bins)


def collective(project: Project, sensor: str, *, bins: int | None = None) -> Any:
    """The lifetime's cycles of at least each range, in all and by DLC."""
    return _chart(_spectra.collective, project, "fatigue", sensor=sensor, bins=bins)


def ldd(
    project: Project,
    sensor: str,
    by: Literal["load", "wsp"] = "load",
    *,
    absolute: bool = False,
    bins: int | None = None,
) -> Any:
    """The lifetime's hours at each level of load; or by `wsp`, the load's span at each wind speed."""
    spec = _one_of("by", by, {"load": _spectra.duration, "wsp": _spectra.duration_by_wind})
    return _chart(spec, project, "fatigue", sensor=sensor, absolute=absolute, bins=bins)


def rose(
    project: Project, x: str, y: str | None = None, of: Literal["del", "max", "compass"] = "del", *, psf: bool = True
) -> Any:
    """The DEL or the extreme of x·cos θ + y·sin θ. By default `y` is the Pair of `x`. `compass` needs a site."""
    cards = {"del": _directions.fatigue_rose, "max": _directions.extreme_rose, "compass": _directions.compass_rose}
    return _chart(
        _one_of("of", of, cards), project, "ultimate" if of == "max" else "fatigue", first=x, second=y, psf=psf
    )


def envelope(project: Project, x: str, y: str | None = None, *, psf: bool = True) -> Any:
    """The outline of two simultaneous loads in all ultimate runs."""
    return _chart(_directions.envelope, project, "ultimate", first=x, second=y, psf=psf)


def extrapolation(
    project: Project, sensor: str, kind: Literal["max", "min"] = "max", by: Literal["curve", "bin", "tail"] = "curve"
) -> Any:
    """The long-term exceedance curve with the 50-year load; each wind `bin`'s share of it; or each one's `tail`."""
    cards = {"curve": _extrapolation.long_term, "bin": _extrapolation.contributions, "tail": _extrapolation.bin_tails}
    spec, kind = _one_of("by", by, cards), choice("kind", kind, ("max", "min"))
    return _chart(spec, project, None, sensor=sensor, kind=kind)


def damage(project: Project, detail: str, by: str = "stress") -> Any:
    """A detail's `stress` collective over its S-N curve, its utilisation by `angle`, or its shares as in `shares`."""
    cards = {"stress": _damage.stress_cycles, "angle": _damage.round_the_section, "bin": _damage.detail_by_wind}
    return _chart(
        cards.get(by, _damage.detail_shares), project, "fatigue", detail=detail, pie=None if by in cards else by
    )


def lrd(project: Project, bearing: str, by: Literal["load", "speed"] = "load", *, bins: int | None = None) -> Any:
    """A bearing's revolutions by load; or its time by load and `speed`."""
    spec = _one_of("by", by, {"load": _bearings.revolutions, "speed": _bearings.by_speed})
    return _chart(spec, project, "fatigue", bearing=bearing, bins=bins)


def pitch_duty(project: Project, bearing: str, by: Literal["amplitude", "rate"] = "amplitude") -> Any:
    """A swinging part's cycles by their amplitude, or its time by rate."""
    spec = _one_of("by", by, {"amplitude": _bearings.swings, "rate": _bearings.rates})
    project.pitch_duty(bearing)  # It refuses a part that turns.
    return _chart(spec, project, "fatigue", bearing=bearing)


def scatter(project: Project, sensor: str | None = None, *, detail: str | None = None) -> Any:
    """The scatter table's frequencies, with a sensor's or a detail's damage over them."""
    return _chart(_scatter.scatter_map, project, "fatigue", sensor=sensor, detail=detail)


def surface(project: Project, sensor: str, along: str = "wsp") -> Any:
    """A sensor's response surface with its 90 % interval, along the wind speed or a condition."""
    project.surface_slice(sensor, along)  # It refuses a condition that is not followed.
    spec = _surface.along_wind if along == "wsp" else _surface.along_condition
    return _chart(spec, project, "fatigue", sensor=sensor, along=None if along == "wsp" else along)


def production(project: Project, of: Literal["power", "energy"] = "power") -> Any:
    """The power curve, or the energy of a year by wind speed."""
    return _chart(
        _one_of("of", of, {"power": _production.power_curve, "energy": _production.energy}), project, "fatigue"
    )


def stations(project: Project, component: str | None = None) -> Any:
    """The DELs and extremes along a Component. By default it is the workbook's first."""
    if component is not None:
        choice("component", component, dict.fromkeys(project.stations()["component"]))
    return _chart(_margins.stations, project, None, component=component)


def tip_clearance(project: Project) -> Any:
    """The least design clearance by DLC and wind speed, against its limit."""
    return _chart(_margins.tip_clearance, project, "ultimate")


def binned(project: Project, sensor: str) -> Any:
    """A sensor's measured records, with the means of their wind bins."""
    return _chart(_measured.binned_plots, project, None, sensor=sensor)


def sites(project: Project, sites: Sites, of: Literal["verdict", "wind", "turbulence"] = "verdict") -> Any:
    """The farm's layout, coloured by verdict; or the `wind` rose or the `turbulence` of one turbine.

    That turbine is the project's `site`, or else the worst.
    """
    spec = _one_of("of", of, {"verdict": _sites.layout, "wind": _sites.wind_rose, "turbulence": _sites.turbulence})
    return _chart(spec, project, "fatigue", sites=sites)


def climate_map(project: Project, sites: Sites | None = None, sensor: str | None = None) -> Any:
    """The utilisation over the mean wind speed and k, of one sensor or the worst, with the turbines of any `sites`."""
    return _chart(_climate.climate_map, project, "fatigue", sites=sites, sensor=sensor)


def consumed(project: Project, records: WindRecords, turbine: str | None = None) -> Any:
    """The share of each life that a measured wind has used over time. By default it is the worst turbine's."""
    if turbine is not None:
        choice("turbine", turbine, instance("records", records, WindRecords, "what read_wind_records gives").names)
    return _chart(_lifetime.over_time, project, "fatigue", records=records, record_turbine=turbine)


def compare(project: Project, other: Project, sensor: str, *, align: bool = False) -> Any:
    """The DLCs and wind speeds that explain the change of a sensor's DEL in the `other` design."""
    return _chart(_compare.explained, project, "fatigue", other=other, sensor=sensor, align=align)


def series(source: Project | Recording, names: str | Sequence[str], run: str | None = None) -> Any:
    """Time series with no PSF, a plot for each name: a project's sensors in one `run`, or a recording's channels."""
    return _drawn(_files.of_series(source, names, run), columns=1)


def spectrum(
    recording: Recording,
    channels: str | Sequence[str],
    *,
    segments: int = 8,
    kaimal: Literal["iec", "ds472"] | None = None,
    length: float | None = None,
) -> Any:
    """Power spectral densities as `Recording.psd` gives them, with 1P, 3P and 6P marked.

    With `kaimal`, a wind's Kaimal spectrum is drawn too. Its `length` scale in m is fitted unless it is given.
    """
    standard = "" if kaimal is None else choice("kaimal", kaimal, ("iec", "ds472"))
    options = {"segments": segments, "kaimal": standard, "length": length}
    return _drawn(_files.of_channels(_workbench.spectrum, recording, channels, **options))


def histogram(
    recording: Recording, channels: str | Sequence[str], of: Literal["values", "cycles"] = "values", *, bins: int = 40
) -> Any:
    """How the channels' values are distributed, or their rainflow `cycles` by range."""
    make = _one_of("of", of, {"values": _workbench.histogram, "cycles": _workbench.rainflow})
    return _drawn(_files.of_channels(make, recording, channels, classes=bins))


def response(
    responses: Responses, name: str, case: str | None = None, of: Literal["extreme", "fits"] = "extreme"
) -> Any:
    """The short-term extreme's distribution by each method, or the `fits` over their data."""
    return _drawn(_files.of_response(responses, case, name, _one_of("of", of, {"extreme": False, "fits": True})))
