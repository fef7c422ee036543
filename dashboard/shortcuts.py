"""Work that Bokeh and Panel repeat for every page and step, done once or not at all. No page changes by it."""

from collections.abc import Callable
from functools import cache
from typing import Any

from bokeh.core.property.descriptors import PropertyDescriptor
from panel.io.resources import Resources
from panel.io.state import state

_PLAIN = (type(None), bool, int, float, str)


def _remember_defaults() -> None:
    """Bokeh copies and validates a default each time that it is read, which is a third of the making of a page."""
    find: Callable[..., Any] = PropertyDescriptor._get_default
    varies: Callable[..., bool] = PropertyDescriptor.has_unstable_default
    varying: dict[object, bool] = {}
    defaults: dict[object, object] = {}

    def has_unstable_default(self: Any, obj: Any) -> bool:
        if (key := (self, type(obj))) not in varying:
            varying[key] = varies(self, obj)
        return varying[key]

    def get_default(self: Any, obj: Any) -> Any:
        themed = obj.__dict__.get("__themed_values__")
        if themed and self.name in themed:
            return find(self, obj)
        if (key := (self, type(obj))) in defaults:
            return defaults[key]
        value = find(self, obj)
        if type(value) in _PLAIN and not has_unstable_default(self, obj):
            defaults[key] = value
        return value

    PropertyDescriptor.has_unstable_default = has_unstable_default  # type: ignore[method-assign]
    PropertyDescriptor._get_default = get_default  # type: ignore[method-assign]


def _list_resources_once() -> None:
    """For each visitor, Panel asks the disk about the style sheets of every component that it knows."""
    add: Callable[..., None] = Resources.extra_resources

    @cache
    def listed(mode: Any, kind: str, _base: object) -> list[str]:
        add(Resources(mode=mode), found := list[str](), kind)
        return found

    def extra_resources(self: Any, resources: list[str], resource_type: str) -> None:
        resources += [own for own in listed(self.mode, resource_type, state.rel_path) if own not in resources]

    Resources.extra_resources = extra_resources  # type: ignore[method-assign]


def _count_no_callbacks() -> None:
    """Panel keeps a list of running callbacks for a spinner that no page has."""
    for name in ("_add_busy_event", "_remove_busy_event"):
        setattr(state, name, lambda _: None)


def take_shortcuts() -> None:
    _remember_defaults()
    _list_resources_once()
    _count_no_callbacks()
