"""Short-term extremes, against MHKiT's published results and scipy."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, stats
from scipy.io import netcdf_file

from loadlens.core import InputError, Responses
from loadlens.core.analysis.short_term import block_maxima, block_maxima_gev
from support.formats import netcdf

TIME = np.arange(6001) / 2


def sea(seed):
    rng = np.random.default_rng(seed)
    return np.cos(np.outer(TIME, rng.uniform(0.6, 1.2, 200)) + rng.uniform(0, 7, 200)).sum(axis=1) / 10


SEAS = np.array([sea(1), 2 * sea(2)])


def csv(**columns):
    return "sea.csv", pd.DataFrame(columns).to_csv(index=False).encode()


def cases(tmp_path, coordinates=None, **variables):
    coordinates = coordinates or {"case": ["calm", "storm"], "time": TIME}
    return netcdf(tmp_path / "sea.nc", coordinates, variables or {"z": (tuple(coordinates), SEAS, {})})


def test_agreement_with_mhkit(corpus):
    expected = json.loads((corpus / "extremes" / "expected_mhkit.json").read_text())
    responses = Responses(corpus / expected["file"], period=expected["short_term_period_s"])
    table = responses.table().set_index(["response", "method"])
    for channel in expected["channels"]:
        curves = responses.curves("Test1_mean_removed", channel["name"])
        maxima = curves.query("method == 'block_maxima_gumbel' and source == 'data'")["value"]
        assert sorted(maxima) == approx(sorted(channel["block_maxima"]))
        for method, theirs in channel["methods"].items():
            row, own = table.loc[channel["name"], method], curves.query("method == @method and source == 'extreme'")
            assert row["peaks"] == channel["n_peaks"]
            assert [row["p90"], row["scale"]] == approx(
                [theirs["quantile_0_9"], theirs["parameters"]["scale"]], rel=5e-3
            )
            assert 1 - np.interp(channel["x"], own["value"], own["exceedance"]) == approx(theirs["cdf_at_x"], rel=5e-3)


def test_expected_values_and_percentiles_are_those_of_the_fitted_distributions():
    rows = Responses(csv(Time=TIME, z=SEAS[0] + 7), period=300).table().set_index("method")
    power, share = rows["peaks"].iloc[0] / 10, rows["fitted"].iloc[2] / rows["peaks"].iloc[0]
    shape, scale, location = (rows[name].to_numpy() for name in ("shape", "scale", "location"))
    quantiles = [
        lambda p: stats.weibull_min.ppf(p ** (1 / power), shape[0], location[0], scale[0]),
        lambda p: stats.weibull_min.ppf(p ** (1 / power), shape[1], location[1], scale[1]),
        lambda p: stats.genpareto.isf(min((1 - p ** (1 / power)) / share, 1), shape[2], location[2], scale[2]),
        stats.genextreme(-shape[3], location[3], scale[3]).ppf,
        stats.gumbel_r(location[4], scale[4]).ppf,
    ]
    assert rows["p95"].tolist() == approx([own(0.95) for own in quantiles])
    assert rows["expected"].tolist() == approx(
        [integrate.quad(own, 0, 1, epsabs=1e-4)[0] for own in quantiles], abs=2e-3
    )


def test_a_gaussian_seas_extreme_is_near_rices_and_has_the_mean_put_back():
    row = Responses(csv(TIME=TIME, z=SEAS[0] + 7)).table().iloc[0]
    root = np.sqrt(2 * np.log(row["peaks"] * 10800 / 3000))
    assert row["expected"] - 7 == approx(SEAS[0].std() * (root + np.euler_gamma / root), rel=0.07)
    assert [row["range"], row["mean"], row["std"]] == approx([np.ptp(SEAS[0]), SEAS[0].mean() + 7, SEAS[0].std()])


@pytest.mark.parametrize("shape", [-0.3, 0.2])
def test_gev_agrees_with_scipy(shape):
    maxima = stats.genextreme(-shape, 5, 2).rvs(200, np.random.default_rng(0))
    fit, (c, location, scale) = block_maxima_gev(1e6 * maxima), stats.genextreme.fit(maxima, -shape, loc=5, scale=2)
    assert [fit.shape, fit.location / 1e6, fit.scale / 1e6] == approx([-c, location, scale], rel=2e-3)


def test_blocks_are_whole_periods_from_the_first_time():
    assert block_maxima(np.arange(11.0), 100 + np.arange(11) / 10, 0.3).tolist() == [2, 5, 8]


def test_characteristic_values_take_their_factors():
    responses = Responses(csv(time=TIME, z=SEAS[0]), period=300)
    for rows, column in ((responses.table(), "expected"), (responses.table(95), "p95")):
        shown = rows[["characteristic", "design_1_1", "design_1_35", "design_1_5"]].to_numpy()
        assert shown == approx(np.outer(rows[column], [1, 1.1, 1.35, 1.5]))


def test_netcdf_in_either_order_with_names_and_units(tmp_path):
    heave = (("case", "time"), SEAS, {"name": "Heave", "units": "m"})
    path = cases(tmp_path, z=heave, twin=(("time", "case"), SEAS.T, {}), clock=(("time",), TIME, {}))
    responses = Responses(("sea.nc", path.read_bytes()), period=300)
    rows = responses.table().query("method == 'peaks_weibull'")
    assert rows[["case", "response", "name", "unit"]].to_numpy().tolist()[1:3] == [
        ["calm", "twin", "twin", ""],
        ["storm", "z", "Heave", "m"],
    ]
    alone = [Responses(csv(time=TIME, z=own), period=300).table()["p90"].iloc[0] for own in SEAS]
    assert rows["p90"].tolist() == approx(np.repeat(alone, 2))
    assert "clock" in responses.warnings[0]


def test_classic_netcdf(tmp_path):
    with netcdf_file(tmp_path / "sea.nc", "w") as file:
        for name, values in {"time": TIME, "case": [3, 4]}.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "i" if name == "case" else "d", (name,))[:] = values
        file.createVariable("z", "d", ("time", "case"))[:] = SEAS.T
    rows = Responses(tmp_path / "sea.nc").table()[::5]
    assert dict(zip(rows["case"], rows["std"], strict=True)) == approx({"3": SEAS[0].std(), "4": SEAS[1].std()})


def test_a_method_that_cannot_apply_says_why_and_the_others_stand():
    rows = Responses(csv(time=TIME, z=SEAS[0], still=0 * TIME, regular=np.sin(np.pi * TIME))).table()
    own = dict(list(rows.groupby("response")))
    assert own["z"]["expected"].notna().tolist() == [True, True, True, False, False]
    assert "0 whole period" in own["z"]["caution"].iloc[3]
    assert "'still' of case 'sea' has too few peaks: 0" in own["still"]["problem"].iloc[0]
    assert own["regular"]["expected"].isna().all() and "all alike" in own["regular"]["caution"].iloc[0]


HOLED = np.where(TIME == 12.5, np.nan, SEAS[1])
DATES = pd.date_range("2024-01-01", periods=len(TIME), freq="s")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (csv(time=TIME, z=HOLED), r"sea.csv: 'z' has 1 missing value.* sample 26, at 12.5 s"),
        (csv(x=TIME, z=SEAS[0]), r"sea.csv has no column 'time'. It has x, z"),
        (csv(time=TIME[:100], z=SEAS[0, :100]), r"sea.csv: 'z' .* too few peaks"),
        (csv(time=TIME), "no response"),
        (("sea.nc", b""), "is empty"),
        (("sea.nc", b"\x89HDF\r\n\x1a\n" + bytes(99)), "sea.nc cannot be read"),
        (("sea.nc", b"CDF\1\0\0\0"), "sea.nc cannot be read"),
        (("sea.csv", bytes(range(256))), "sea.csv"),
    ],
)
def test_refusals(source, message):
    with pytest.raises(InputError, match=message):
        Responses(source)


def test_dates_are_a_time_axis():
    dated, plain = (Responses(csv(time=time, z=SEAS[0])).table() for time in (DATES, np.arange(len(TIME))))
    pd.testing.assert_frame_equal(dated, plain)


def test_netcdf_refusals(tmp_path):
    import h5py

    def refusal(path):
        with pytest.raises(InputError) as error:
            Responses(path)
        return str(error.value)

    filled = (("case", "time"), np.nan_to_num([SEAS[0], HOLED], nan=-99), {"_FillValue": -99.0})
    assert "'z' of case 'storm' has 1 missing value(s), the first in sample 26" in refusal(cases(tmp_path, z=filled))
    assert "no coordinate 'case'. It has run, time, z" in refusal(cases(tmp_path, {"run": [1, 2], "time": TIME}))
    assert "no coordinate 'time'" in refusal(cases(tmp_path, {"case": [1, 2], "step": TIME}))
    assert "several cases named '1'" in refusal(cases(tmp_path, {"case": [1, 1], "time": TIME}))
    assert "text or dates" in refusal(cases(tmp_path, {"case": [1, 2], "time": list(DATES.astype(str))}))
    with h5py.File(path := cases(tmp_path), "a") as file:
        file["time"].attrs["units"] = "seconds since 2024-01-01"
    assert "'time' holds dates ('seconds since 2024-01-01')" in refusal(path)


def test_a_fit_that_misses_the_largest_peak_has_a_caution():
    def cautions(values):
        return Responses(csv(Time=TIME, z=values)).table()["caution"].fillna("")[:2].tolist()

    # Some 430 Rayleigh peaks of unit variance reach 3.6, and pass 6 once in 150,000 records.
    assert cautions(SEAS[0]) == ["", ""]
    assert all("may be too low" in own for own in cautions(np.where(TIME == 900, 6.5, SEAS[0])))
    assert "may be too high" in cautions(np.clip(SEAS[0], -2.3, 2.3))[0]
    assert all("the factors lower it" in own for own in cautions(SEAS[0] - 50))


def test_a_gap_in_the_time_is_said():
    assert not Responses(csv(Time=TIME, z=SEAS[0])).warnings
    warning = Responses(csv(Time=TIME + 999.5 * (TIME > 100), z=SEAS[0])).warnings[-1]
    assert "no samples for 1000 of its 3999.5 s, first after 100 s" in warning
