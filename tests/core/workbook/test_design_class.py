import pytest

from loadlens.core.model.site import DesignClass


def test_defaults_and_every_variable(read):
    assert read().design_class == DesignClass(50, None, 12, 24, 0.2, 8, 1.225, None, None)
    variables = {"Iref": "0,15", "Shear": 0.25, "inflow": "Vr-2", "density": "1,25", "Vr": 11.4}
    variables |= {"turbulence_tag": "Turb", "turbulence_unit": "Sigma"}
    assert read(variables=variables).design_class == DesignClass(50, 0.15, 11.4, 24, 0.25, 9.4, 1.25, "turb", "sigma")


@pytest.mark.parametrize(
    ("variables", "iref"),
    [
        *(({"iec_wt_class": name}, iref) for name, iref in {"1A+": 0.18, "IA": 0.16, "1b": 0.14, "S C": 0.12}.items()),
        ({"iec_wt_class": 1}, None),
        ({"Iref": 13.5}, 0.135),
        ({"Iref": "13.5%"}, 0.135),
    ],
)
def test_the_turbulence_class(read, variables, iref):
    basis = read(variables=variables)
    assert basis.design_class.iref == pytest.approx(iref) and not basis.findings


def test_iref_wins_over_the_class_with_a_remark(read):
    basis = read(variables={"iec_wt_class": "1A", "Iref": 0.13})
    assert basis.design_class.iref == 0.13 and "iec_wt_class has Iref 0.16" in basis.findings[0].message


def test_a_value_that_is_no_limit_is_remarked_and_gives_no_default(read):
    basis = read(variables={"density": 1025, "shear": "power law"})
    assert (basis.design_class.density, basis.design_class.shear) == (None, None)
    assert ["Sites are not checked" in finding.message for finding in basis.findings] == [True, True]


def test_a_misspelt_limit_is_refused(problems):
    [message] = problems(variables={"denisty": 1.1}).values()
    assert "Did you mean 'density'" in message
