"""Options: the things that a user can choose. Each is declared once, as a parameter of an `Options` class.

Its name is its name in the URL, so it stays. Its parsing, its checks and its reference follow from the parameter.
"""

from collections.abc import Callable
from typing import Any

import param

from loadlens.core import InputError

#: New values for some options, by name.
Changes = dict[str, Any]

# What an option can say of itself, as its `metadata`. Join several with `|`.
NOT_IN_URL = {"not in URL": True}
#: It names something of one workbook, and is reset when the user opens another.
OF_WORKBOOK = {"of workbook": True}
NAMES_SENSORS = OF_WORKBOOK | {"names sensors": True}
#: A chart keeps its zoom when this changes.
KEEPS_ZOOM = {"keeps zoom": True}

#: All options by name, in the order of their declaration.
OPTIONS: dict[str, param.Parameter] = {}
OPTION_CLASSES: list[type["Options"]] = []


class Options(param.Parameterized):
    """The base of the classes that declare options. A `Selection` holds the values, so none has instances."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if taken := OPTIONS.keys() & cls.declared().keys():
            raise TypeError(f"{cls.__name__} declares {', '.join(sorted(taken))}, which another class has done.")
        OPTIONS.update(cls.declared())
        OPTION_CLASSES.append(cls)

    @classmethod
    def declared(cls) -> dict[str, param.Parameter]:
        return {name: item for name, item in vars(cls).items() if isinstance(item, param.Parameter) and name != "name"}

    @classmethod
    def defaults(cls) -> Changes:
        return defaults(*cls.declared())


class OneOf(param.Selector):
    """One of some texts. The first is the default."""

    def __init__(self, *values: str | None, **settings: Any) -> None:
        super().__init__(objects=list(values), **settings)


class Names(param.Parameter):
    """A tuple of texts. The URL repeats the option for each."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(default=(), **settings)


class Json(param.Parameter):
    """A value that the URL holds as JSON. `parse` makes it from the text, and raises `ValueError` to refuse."""

    __slots__ = ("parse",)

    def __init__(self, default: object, parse: Callable[[str], object], **settings: Any) -> None:
        self.parse = parse
        super().__init__(default=default, **settings)


def defaults(*names: str) -> Changes:
    return {name: OPTIONS[name].default for name in names}


def has_trait(name: str, trait: dict[str, bool]) -> bool:
    return name in OPTIONS and trait.items() <= (OPTIONS[name].metadata or {}).items()


def with_trait(trait: dict[str, bool]) -> list[str]:
    return [name for name in OPTIONS if has_trait(name, trait)]


def leave_workbook() -> Changes:
    """The changes that go with opening another workbook."""
    return defaults(*with_trait(OF_WORKBOOK))


def is_whole(option: param.Number) -> bool:
    return isinstance(option, param.Integer) or option.step == 1


def allowed_numbers(option: param.Number) -> str:
    """In words, for an option with bounds."""
    assert option.bounds
    return "{} from {:.10g} to {:.10g}".format("a whole number" if is_whole(option) else "a number", *option.bounds)


def check_ranges(changes: Changes) -> None:
    """Raises `InputError` for the first number that is outside its option's bounds."""
    for name, value in changes.items():
        option: Any = OPTIONS[name]
        if value is None or not getattr(option, "bounds", None):
            continue
        low, high = option.bounds
        if not low <= value <= high or (is_whole(option) and value % 1):
            raise InputError(f"{option.label} is {value:.10g}, but must be {allowed_numbers(option)}.")
