import pytest

from loadlens.core.model.climate import Weibull


def test_every_setting(read, tmp_path):
    basis = read(
        variables={
            **{"res_path": "..\\runs\\", "RES_FOLDER": "DLC%s/", "res_ext": "*.OUTB", "m_list": "(3, 4.5)"},
            **{"no_bins": "64", "Lifetime": "25,5", "psf_fatigue": 1.15, "fold_tails": "Yes", "renormalise": True},
            **{"rainflow": "Windap", "power_sensor": "tower", "file_pattern": "(?P<dlc>..)"},
        }
    )
    assert (basis.results, basis.res_folder, basis.res_ext) == (tmp_path.resolve().parent / "runs", "DLC%s", ".outb")
    assert (basis.m_list, basis.no_bins, basis.years, basis.psf_fatigue) == ((3, 4.5), 64, 25.5, 1.15)
    assert (basis.fold_tails, basis.renormalise, basis.rainflow) == (True, True, "windap")
    assert (basis.power_sensor, basis.file_pattern, basis.cells["lifetime"].address) == ("Tower", "(?P<dlc>..)", "B11")


@pytest.mark.parametrize(
    ("variables", "a", "k"),
    [
        ({"weibull_k": 1.5}, 11.0773, 1.5),
        ({"weibull_k": 3}, 11.1985, 3),
        ({"weibull_a": 9}, 9, 2),
        ({"Vref": None, "iec_wt_class": "IEC IIB"}, 9.5912, 2),
        ({"Vref": ..., "iec_wt_class": 3}, 8.4628, 2),
        ({"vref": 10}, 11.2838, 2),
    ],
)
def test_climate(read, variables, a, k):
    assert read(variables=variables).weibull == Weibull(pytest.approx(a, abs=1e-4), k)


def test_vref_wins_over_the_class_with_a_warning(read):
    basis = read(variables={"iec_wt_class": "2A"})
    assert basis.weibull.mean == pytest.approx(10)
    assert "iec_wt_class has Vref 42.5" in basis.findings[0].message


def test_names_in_arithmetic(read):
    variables = {"Vref": ..., "iec_wt_class": "3B", "d": 1, "D": "vr+2"}
    assert read({"WSP": "d/D/0.8*Vref"}, variables=variables).cases[0].tag("wsp").values == (1, 14, 30)


def test_no_climate_is_needed_without_a_weibull_cell(read):
    assert read({"WSP_dist": "25/50/25"}, variables={"Vref": ...}).weibull is None


def test_other_variables_are_not_parsed(read):
    others = {"Turbine": "5 MW (v2)", "Vmaint": None, "peak_window": 10, "shear": 0.2, "lifetime_old": 25}
    assert read(variables=others) == read()


@pytest.mark.parametrize(
    ("variables", "place", "message"),
    [
        ({"Vref": ...}, "DLC!F2", "needs a climate"),
        ({"Vref": "50 m/s"}, "Variables!B3", "one number"),
        ({"Vout": "high"}, "Variables!B6", "neither a number"),
        ({"Vout": None}, "DLC!E2", "Vout has no value"),
        ({"Vout": "Vr", "Vr": "Vout"}, "Variables!B5", "depends on itself"),
        ({"Vout ": 25}, "Variables!A7", "A6 gives Vout another value"),
        ({"lifetime": 0}, "Variables!B7", "above 0"),
        ({"life_time": 25}, "Variables!A7", "Did you mean 'lifetime'"),
        ({"renormalize": "x"}, "Variables!A7", "Did you mean 'renormalise'"),
        ({"Weibul k": 3}, "Variables!A7", "Did you mean 'weibull_k'"),
        ({"iec_wt_class": "4A"}, "Variables!B7", "1A or IIB"),
        ({"no_bins": 4.5}, "Variables!B7", "whole"),
        ({"m_list": "3/0"}, "Variables!B7", "above 0"),
        ({"rainflow": "windup"}, "Variables!B7", "Did you mean 'windap'"),
        ({"power_sensor": "Towr"}, "Variables!B7", "Did you mean 'Tower'"),
        ({"file_pattern": "(?P<dlc"}, "Variables!B7", "no regular expression"),
        ({"file_pattern": "(?P<wsp>..)"}, "Variables!B7", "needs a group"),
        ({"res_folder": "DLC%d"}, "Variables!B7", "only %s"),
    ],
)
def test_wrong_cells(problems, variables, place, message):
    found = problems({"WSP": "Vin:2:Vout"}, variables=variables)
    assert list(found) == [place]
    assert message in found[place]


def test_a_chain_of_deep_variables_is_refused(problems):
    chain = {"v19": 1} | {f"v{index}": "(" * 90 + f"v{index + 1}" + ")" * 90 for index in range(19)}
    assert "deep" in " ".join(problems({"PSF": "v0"}, variables=chain).values())
