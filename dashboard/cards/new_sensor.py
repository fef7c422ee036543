"""The form in which a sensor is added, on the Edit and Set up pages."""

import param

from loadlens.core import InputError
from loadlens.dashboard.cards.content import Control
from loadlens.dashboard.state.options import OF_WORKBOOK, Options
from loadlens.dashboard.state.view import BaseView

EXPRESSIONS = "A channel, or an expression such as hypot(Mx, My), rotate_x(Mx, My, 30) or lowpass(My, 0.5)"


class NewSensor(Options):
    """A sensor that is being added"""

    new_name = param.String(metadata=OF_WORKBOOK, doc="Its name.")
    new_expression = param.String(metadata=OF_WORKBOOK, doc="Its channel or expression.")
    new_unit = param.String(metadata=OF_WORKBOOK, doc="Its unit.")


def form_fields(view: BaseView) -> list[Control]:
    return [
        Control("text", "Name", lambda text: {"new_name": " ".join(text.split())}, view.new_name),
        Control("formula", "Expression", lambda text: {"new_expression": text.strip()}, view.new_expression),
        Control("text", "Unit", lambda text: {"new_unit": text.strip()}, view.new_unit, hint="the channels'"),
    ]


def check_filled(view: BaseView) -> None:
    if not (view.new_name and view.new_expression):
        raise InputError("A new sensor needs a Name and an Expression. Type both, and press Add.")
