"""Stock Bokeh and Panel give the expected values."""

import pytest
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.models import LinearAxis, Range1d
from bokeh.plotting import figure
from panel.io.resources import Resources

from loadlens.dashboard import shortcuts


@pytest.fixture
def undone(monkeypatch):
    for owner, name in (
        (PropertyDescriptor, "_get_default"),
        (PropertyDescriptor, "has_unstable_default"),
        (Resources, "extra_resources"),
    ):
        monkeypatch.setattr(owner, name, getattr(owner, name))


def plain_values():
    plot = figure()
    plot.scatter([1], [2])
    values = [(type(model), model.properties_with_values(include_undefined=True)) for model in plot.references()]
    return sorted(
        (kind.__name__, name, repr(value))
        for kind, own in values
        for name, value in own.items()
        if value is None or isinstance(value, int | float | str)
    )


def test_defaults_are_bokehs_own_and_no_list_is_shared(undone):
    stock = plain_values()
    shortcuts._remember_defaults()
    assert plain_values() == stock == plain_values() and len(stock) > 300
    first, second = Range1d(), Range1d()
    first.tags.append("mine")
    assert second.tags == [] and figure().toolbar is not figure().toolbar


def test_a_theme_overrides_a_remembered_default_for_its_model_only(undone):
    shortcuts._remember_defaults()
    themed, other = LinearAxis(), LinearAxis()
    assert themed.axis_line_color == "black"
    themed.apply_theme({"axis_line_color": "red"})
    assert (themed.axis_line_color, other.axis_line_color) == ("red", "black")


def test_a_page_has_the_same_resources(undone):
    stock = Resources(mode="server").css_files, Resources(mode="server").js_files
    shortcuts._list_resources_once()
    for _ in range(2):
        assert (Resources(mode="server").css_files, Resources(mode="server").js_files) == stock
