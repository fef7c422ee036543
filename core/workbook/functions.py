"""The arguments that an expression's functions take, beyond their number."""

from loadlens.core.model.errors import InputError
from loadlens.core.model.signal import OVER_TIME, Formula, refs

MAX_AVERAGE = 100_000
#: Sigma, tolerance and iterations, where `despike` is given none.
DESPIKE = (5.0, 0.01, 10.0)

#: How each function that needs more than its name to explain it is written.
FORMS = {
    "rotate_x": "rotate_x(x, y, angle in degrees)",
    "rotate_y": "rotate_y(x, y, angle in degrees)",
    "if": "if(condition, value if it holds, value if not)",
    "lowpass": "lowpass(x, frequency in Hz)",
    "highpass": "highpass(x, frequency in Hz)",
    "bandpass": "bandpass(x, lowest, highest frequency in Hz)",
    "bandstop": "bandstop(x, lowest, highest frequency in Hz)",
    "average": f"average(x, n), with n from 1 to {MAX_AVERAGE:,} samples on either side",
    "despike": "despike(x), or despike(x, sigma, tolerance, iterations)",
}


def check_settings(function: str, args: tuple[Formula, ...]) -> None:
    """A function over time takes a signal, and then plain numbers."""
    if function not in OVER_TIME:
        return
    if not any(refs(args[0])):
        raise InputError(f"the first argument of {function} must use a channel.")
    numbers = [arg for arg in args[1:] if isinstance(arg, float)]
    if len(numbers) < len(args) - 1 or not _are_sound(function, numbers):
        raise InputError(f"{function} cannot take these numbers. Write {FORMS[function]}.")


def _are_sound(function: str, numbers: list[float]) -> bool:
    match function:
        case "lowpass" | "highpass":
            return numbers[0] > 0
        case "bandpass" | "bandstop":
            return 0 <= numbers[0] < numbers[1]
        case "average":
            return numbers[0].is_integer() and 1 <= numbers[0] <= MAX_AVERAGE
        case "despike":
            return numbers[0] > 0 and numbers[1] >= 0 and numbers[2].is_integer() and 1 <= numbers[2] <= 1000
    return True
