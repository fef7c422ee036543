import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from loadlens.core.model.errors import InputError
from loadlens.core.model.signal import FUNCTIONS, Call, Ref
from loadlens.core.workbook import parse_formula, show_formula

A, B, C = Ref("a"), Ref("b"), Ref("c")


@pytest.mark.parametrize(
    ("text", "formula"),
    [
        ("hypot(a, b)", Call("hypot", (A, B))),
        ("HYPOT(a; b; c)", Call("hypot", (Call("hypot", (A, B)), C))),
        ("0.001*ch(17)", Call("*", (0.001, Ref(17)))),
        ("a-b-c", Call("-", (Call("-", (A, B)), C))),
        ("a+b/c", Call("+", (A, Call("/", (B, C))))),
        ("a^b**c", Call("**", (A, Call("**", (B, C))))),
        ("-a**2", Call("neg", (Call("**", (A, 2.0)),))),
        ("a**-b*c", Call("*", (Call("**", (A, Call("neg", (B,)))), C))),
        ('abs("Mx coo: tower")', Call("abs", (Ref("Mx coo: tower"),))),
        ("ch('WSP gl. coo.,Vy')", Ref("WSP gl. coo.,Vy")),
        ("a − 2×b", Call("-", (A, Call("*", (2.0, B))))),
        ("a*(30/pi)", Call("*", (A, 30 / math.pi))),
        ("2+3*4**2/8", 8.0),
    ],
)
def test_formulas(text, formula):
    assert parse_formula(text) == formula


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("9**9**9", "too large"),
        ("a*9**9**9", "too large"),
        ("1e999*a", "too large"),
        ("sqrt(-1)*a", "no value"),
        ("a/(1-1)", "divides by zero"),
        ("(" * 1000 + "a" + ")" * 1000, "deep"),
        ("-" * 1000 + "a", "deep"),
        ("abs(" * 500 + "a" + ")" * 500, "deep"),
        ("+".join("a" * 1000), "deep"),
        ("a" * 5000, "limit is 4000"),
        ("hipot(a, b)", "Did you mean 'hypot'"),
        ("atan2(a)", "takes 2 arguments, not 1"),
        ("max(a, 0,5)", "comma after 0 is ambiguous"),
        ("ch(0)", "no channel number"),
        ("ch(1.5)", "no channel number"),
        ("(a).real", "expected an operator"),
        ("open('x')", "no function 'open'"),
        ("(a", r"expected '\)' at the end"),
        ("", "expected a number or a name"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        parse_formula(text)


def _calls(inner):
    numbers = st.floats(allow_nan=False, allow_infinity=False).filter(bool)
    operands = {
        1: st.tuples(inner),
        2: st.tuples(inner, inner | numbers) | st.tuples(numbers, inner),
    }
    return st.one_of(st.builds(Call, st.just(name), operands[count]) for name, (_, count) in FUNCTIONS.items())


NAMES = st.text("abpiMx1_ .,:()\"'-é", min_size=1, max_size=6)


@given(st.recursive(st.builds(Ref, st.integers(1, 999) | NAMES), _calls, max_leaves=8))
def test_what_is_shown_parses_to_the_same(formula):
    assert parse_formula(show_formula(formula)) == formula


def _worked(inner):
    """Text with the value that it must have, built side by side."""
    return st.one_of(
        st.builds(lambda a, b: (f"{a[0]} + {b[0]}", a[1] + b[1]), inner, inner),
        st.builds(lambda a, b: (f"{a[0]}-({b[0]})", a[1] - b[1]), inner, inner),
        st.builds(lambda a, b, c: (f"{a[0]}+({b[0]})*({c[0]})", a[1] + b[1] * c[1]), inner, inner, inner),
        st.builds(lambda a: (f"-({a[0]})**2/4", -(a[1] ** 2) / 4), inner),
        st.builds(lambda a, b: (f"max({a[0]}, {b[0]})", max(a[1], b[1])), inner, inner),
    )


@given(st.recursive(st.integers(0, 9).map(lambda n: (str(n), n)), _worked, max_leaves=6))
def test_arithmetic(worked):
    text, value = worked
    assert parse_formula(text) == pytest.approx(value)


PIECES = ["a", "9", "1e308", ".", "(", ")", "+", "-", "*", "**", "/", ",", " ", '"', "ch(", "max(", "٣", "²"]


@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join) | st.text(max_size=20))
def test_any_text_is_parsed_or_refused(text):
    try:
        formula = parse_formula(text)
    except InputError as error:
        assert str(error).endswith((".", "?"))
    else:
        assert parse_formula(show_formula(formula)) == formula
