"""Site files that say the same thing twice, or say it as the IEC format's own converter does."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import weibull_min

from loadlens.core import InputError, read_sites
from support.sites import farm, iec_document, read, wtg

SCALES, PERCENT = [7, 11, 9, 6], [10, 40, 30, 20]


def with_table(scales):
    """A document whose frequency table is that of `SCALES` at k = 2, and whose Weibulls have these scales."""
    document, edges = iec_document(), np.arange(42) - 0.5
    table = [list(f * np.diff(weibull_min(2, scale=a).cdf(edges))) for a, f in zip(SCALES, PERCENT, strict=True)]
    document["WS frequency"] = {"7": {"WS frequency": table}}
    weibull = {"scale parameter": scales, "shape parameter": [2] * 4, "frequency": PERCENT}
    document["WS Weibull"]["7"] |= {f"WS Weibull {key}": value for key, value in weibull.items()}
    return document


def messages(sites):
    return " ".join(message for _, message in sites.warnings)


def test_scales_that_start_with_the_one_for_all_directions_are_moved_back():
    assert not read(with_table(SCALES)).warnings
    document = with_table([9.5, *SCALES[:3]])
    sites = read(document)
    assert sites.rose("7")["a"].tolist() == approx(SCALES, rel=1e-3)
    assert "one sector late" in messages(sites) and not sites["7"].wind_doubt
    del document["WS frequency"]
    assert "may stand one sector late" in messages(read(document)) and read(document)["7"].wind_doubt


def test_sectors_that_the_table_contradicts_are_marked():
    sites = read(with_table([11, 9, 11, 6]))
    assert "off those of 'WS frequency'" in messages(sites) and sites["7"].wind_doubt


def test_the_public_iec_example_agrees_with_its_stated_means(corpus):
    sites = read_sites(corpus / "site" / "iec_61400_15_1_def_example.json")
    assert sites["103"].mean == approx(8.49, abs=0.02)
    assert "one sector late" in messages(sites) and not any(turbine.wind_doubt for turbine in sites)


@pytest.mark.parametrize(
    ("factor", "warned", "doubted"), [(1.005, False, False), (1.02, True, False), (1.1, True, True)]
)
def test_every_format_holds_its_sectors_against_a_stated_mean(factor, warned, doubted):
    mean = factor * (0.3 * weibull_min(1.8, scale=7).mean() + 0.7 * weibull_min(2.6, scale=11).mean())
    document = iec_document()
    document["Turbine Layout Summary"]["7"]["Annual Average Wind Speed at Hub Height"] = mean
    block = "WindDistributionOmniDirectional"
    whole = f"<{block}><WeibullA>{mean}</WeibullA><Weibullk>1</Weibullk></{block}></WindDistribution>"
    table = f"turbine,frequency,A,k,mean\nT1,30,7,1.8,{mean}\nT1,70,11,2.6,{mean}"
    for sites in (read(document), farm(wtg().replace("</WindDistribution>", whole)), read(table)):
        [turbine] = sites
        assert (f"gives {mean:.3f}" in messages(sites), bool(turbine.wind_doubt)) == (warned, doubted)


def test_the_converters_keys_are_read_and_an_unknown_one_is_named():
    document = iec_document()
    del document["CcT"]
    document["Turbine Layout Summary"]["7"] = {
        "Easting or Latitude": -102.6,
        "Northing or Latitude": 37.7,
        "Wind Turbine Rated Power": 1.6,
        "Turbulence Structure Correction Parameter": 1.15,
        "V 50": 60,
    }
    sites = read(document)
    assert (sites["7"].x, sites["7"].y, sites["7"].rated_power) == (-102.6, 37.7, 1600)
    assert sites["7"].turbulence.sigma[9] == approx(1.15 * 0.132 * 10)
    assert messages(sites) == "site: these keys of 'Turbine Layout Summary' are not read: 'V 50'."


@pytest.mark.parametrize("mark", ["N/A", "n/a", "#N/A", "-", " "])
def test_a_mark_for_no_value_is_no_value(mark):
    document = iec_document()
    document["Turbine Layout Summary"]["7"] |= {"V50": mark, "Northing or Latitude": mark}
    document["Inflow Angle"]["7"]["Directional Inflow angle"] = mark
    assert read(document)["7"].v50 is None and "only one of its two coordinates" in messages(read(document))
    assert farm(wtg(U50year10min=mark))["T1"].v50 is None
    with pytest.raises(InputError, match="WeibullA"):
        farm(wtg(sectors=[(0, 100, mark, 2)]))
