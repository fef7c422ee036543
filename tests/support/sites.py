"""Writers of site files for tests. They share no code with the readers."""

import json

from loadlens.core import read_sites

#: Direction, percent, A and k.
SECTORS = ((0, 30, 7.0, 1.8), (180, 70, 11.0, 2.6))
SPEEDS = range(3, 27)


def class_sigma(iref, speeds=SPEEDS):
    return {speed: iref * (0.75 * speed + 5.6) for speed in speeds}


def wtg(name="T1", sectors=SECTORS, sigma=None, unit="StDev", without=(), **values):
    """One windPRO turbine, with a line for each block. `values` replace the elements of their names."""
    given = {"Longitude": 10.5, "Latitude": 60.0, "Urated": 10, "Ucut_out": 25, "U50year10min": 40, "Quantile": 90}
    given |= {"WohlerExponent": 4, "InflowAngle": 2, "AverageShear": 0.15, "AirDensity": 1.2, "RatedPower": "2,300"}
    given |= {"HubHeight": 90, "Ic": 0.5, "Unit": unit, "SiteID": name, **values}

    def tags(*names):
        return "".join(f"<{name}>{given[name]}</{name}>" for name in names if given[name] is not None)

    def inside(name, text):
        return f"<{name}>{text}</{name}>"

    sigma = class_sigma(0.1) if sigma is None else sigma
    items = "".join(f'<Item WindSpeed="{speed}" Value="{value}"/>' for speed, value in sigma.items())
    rose = "".join(
        f'<Sector Angle="{angle}"><WeibullA>{a}</WeibullA><Weibullk>{k}</Weibullk><Frequency>{f}</Frequency></Sector>'
        for angle, f, a, k in sectors
    )
    blocks = {
        "MainData": tags("SiteID") + inside("PositionGEOWGS84", tags("Longitude", "Latitude")),
        "WindTurbineCharacteristics": tags("RatedPower", "HubHeight", "Urated", "Ucut_out"),
        "TerrainComplexity": tags("Ic"),
        "ExtremeWind": tags("U50year10min"),
        "Turbulence": tags("Unit", "Quantile", "WohlerExponent")
        + inside("EffectiveTurbulenceOmniDirectional", inside("Items", items)),
        "WindDistribution": inside("WindDistributionSectorWise", inside("Sectors", rose)),
        "FlowInclination": inside("FlowInclinationOmniDirectional", tags("InflowAngle")),
        "WindShear": inside("WindShearOmniDirectional", tags("AverageShear")),
        "AirDensity": tags("AirDensity"),
    }
    return inside("WTG", "".join(f"\n{inside(name, text)}" for name, text in blocks.items() if name not in without))


def windpro(*turbines):
    """The first turbine starts on line 3."""
    body = "\n".join(turbines)
    return f'<?xml version="1.0"?>\n<WindPROSITECOMPLIANCEexport>\n{body}\n</WindPROSITECOMPLIANCEexport>\n'


def iec_document():
    """Turbine 7, and a mast. Its ambient turbulence is 10 ± 2.5 % from 1 to 20 m/s."""
    weibull = {
        "WS Weibull scale parameter all directions": 9.5,
        "WS Weibull shape parameter all directions": 2.1,
        "WS Weibull scale parameter": [7, None, 11, 0],
        "WS Weibull shape parameter": [1.8, None, 2.6, 0],
        "WS Weibull frequency": [30, 0, 70, 0],
    }
    layout = {"Easting or Longitude": 500000, "Northing or Latitude": 6e6, "Rated Power": 1.6, "V50": 42.5, "COV": None}
    return {
        "DEF version": "1.1",
        "Meta Data": {"Wind speed bin width": 1, "Measurement device IDs": ["Mast"], "Wind turbine IDs": ["7"]},
        "Turbine Layout Summary": {"7": layout | {"air density ": 1.1, "Annual Mean Wind Shear": 0.14}},
        "WS Weibull": {"Mast": dict(weibull), "7": weibull},
        "Ambient Mean TI": {"7": {"Ambient mean TI all directions": [10] * 21 + [0] * 20}},
        "SD TI": {"7": {"SD TI all directions": [2.5] * 21 + [0] * 20}},
        "Inflow Angle": {"7": {"Inflow angle all directions": -3}},
        "CcT": {"7": {"CcT": 1.05}},
    }


def read(content, name="site"):
    text = json.dumps(content, indent=1) if isinstance(content, dict) else content
    return read_sites((name, text if isinstance(text, bytes) else text.encode()))


def farm(*turbines):
    return read(windpro(*turbines), "farm.xml")
