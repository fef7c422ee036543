import pytest

from loadlens.core.model.basis import Sensor
from loadlens.core.model.signal import Call, Ref, Signal, Step


def hypot(a, b):
    return Call("hypot", (Ref(a), Ref(b)))


def test_defaults(read):
    assert read().sensors == (Sensor("Tower", (Signal(Ref(17)),), fatigue=True, m=4, neq=1e7),)


def test_every_column(read):
    row = {
        **{"Description": "Base", "Unit": "[kNm]", "Statistic": "✓", "Ultimate": 1, "M": "3,5", "NeqL": "2e6"},
        **{"LDD": "x", "Lult": "1 200", "Circular": "No", "NoPSF": True, "Pair": "side", "Component": "Tower"},
        **{"Station": 0, "Allowed_DEL": 5, "Allowed min": -7, "Allowed_max": 8},
    }
    assert read(sensor=[row, {"Name": "Side"}]).sensors[0] == Sensor(
        *("Tower", (Signal(Ref(17)),), "Base", "kNm"),
        **{"statistic": True, "ultimate": True, "fatigue": True, "m": 3.5, "neq": 2e6, "ldd": True, "lult": 1200},
        **{"circular": False, "no_psf": True, "pair": "Side", "component": "Tower", "station": 0},
        **{"allowed_del": 5, "allowed_min": -7, "allowed_max": 8},
    )


@pytest.mark.parametrize(
    ("column", "text", "formulas"),
    [
        ("Nr", "12.0", [Ref(12)]),
        *[("Nr", text, [Ref(26), Ref(32)]) for text in ("(26,32)", "[26; 32]", "26, 32", "26/32", "(26,32,)")],
        ("Nr", "(RootMyb1, 32)", [Ref("RootMyb1"), Ref(32)]),
        ("Nr", "(17:18, Mx:My)", [hypot(17, 18), hypot("Mx", "My")]),
        ("Nr", "Mx coo: tower", [Ref("Mx coo: tower")]),
        ("Nr", '"Mx coo: a" : "My coo: a"', [hypot("Mx coo: a", "My coo: a")]),
        ("Nr", "Blade 1 Mx (Root axes, GL) @ 0", [Ref("Blade 1 Mx (Root axes, GL) @ 0")]),
        ("Nr", '("WSP gl. coo.,Vy", "17")', [Ref("WSP gl. coo.,Vy"), Ref("17")]),
        ("Nr", "Tower\xa0My\u200b", [Ref("Tower My")]),
        ("Nr", "-Mx11r", [Ref("-Mx11r")]),
        ("Expression", "(hypot(a, b), hypot(c,d))", [hypot("a", "b"), hypot("c", "d")]),
        ("Expression", "(a)*(b)", [Call("*", (Ref("a"), Ref("b")))]),
    ],
)
def test_channels(read, column, text, formulas):
    (sensor,) = read(sensor={"Nr": None, column: text}).sensors
    assert [signal.formula for signal in sensor.signals] == formulas


def test_preparation_keeps_its_order_and_takes_the_despike_variables(read):
    row = {"Prepare": "Average( 3 ), despike; zero"}
    steps = read(sensor=row, variables={"despike_sigma": 4}).sensors[0].signals[0].prepare
    assert steps == (Step("average", (3,)), Step("despike", (4, 0.01, 10)), Step("zero"))


@pytest.mark.parametrize(
    ("row", "place", "message"),
    [
        ({"Name": None}, "A2", "no name"),
        ([{}, {"Name": "TOWER "}], "A3", "A2 has the same name"),
        ({"Nr": None}, "B2", "no channel"),
        ({"Nr": 0}, "B2", "no channel number"),
        ({"Nr": -2632}, "B2", "turned it into a number"),
        ({"Nr": 26.32}, "B2", "turned it into a number"),
        ({"Nr": "(26,32"}, "B2", "brackets"),
        ({"Nr": "((4,26),(6,32))"}, "B2", "within a list"),
        ({"Nr": "1:2:9"}, "B2", "two channels"),
        ({"Expression": "2*a"}, "B2", "not both"),
        ({"Nr": None, "Expression": "2*3"}, "D2", "no channel"),
        ({"Nr": None, "Expression": "(a*0,5+b)"}, "D2", "ambiguous"),
        ({"ExtremeLoad": "x", "Nr": "(1,2,3)"}, "B2", "six channels"),
        ({"Prepare": "despik"}, "D2", "Did you mean 'despike'"),
        ({"Prepare": "average(0)"}, "D2", "from 1"),
        ({"NeqL": "1,000"}, "D2", "Write 1 or 1000"),
        ({"M": 1e7}, "D2", "at most 30"),
        ({"Axis": "up"}, "D2", "x, y or z"),
        ({"NoPSF": "maybe"}, "D2", "yes"),
        ({"Pair": "Tower"}, "D2", "its own pair"),
        ([{"Pair": "Sid"}, {"Name": "Side"}], "D2", "Did you mean 'Side'"),
        ([{"Pair": "Side"}, {"Name": "Side", "Nr": "(1,2)"}], "D2", "as many"),
        ({"Allowed_min": 9, "Allowed_max": 8}, "D2", "below Allowed_max"),
        ({"Neq": 1e6}, "D1", "Did you mean 'NeqL'"),
        ({"Wöhler slope": 10}, "D1", "Did you mean 'M'"),
        ({"Fatigue": ..., "Fatige": "x"}, "C1", "Did you mean 'Fatigue'"),
    ],
)
def test_wrong_cells(problems, row, place, message):
    found = problems(sensor=row)
    assert list(found) == [f"Sensors!{place}"]
    assert message in found[f"Sensors!{place}"]


@pytest.mark.parametrize(
    ("row", "severity", "kind"),
    [
        ({"BearingDamage": "x"}, "warning", "unread"),
        ({"Fatigue": "no"}, "warning", "flag"),
        ({"Nr": "(26,26,38)"}, "warning", "repeated_channel"),
        ({"Axis": "x"}, "info", "unread"),
        ({"Unloaded": 13.2, "NoPSF": "x"}, "warning", "unread"),
    ],
)
def test_remarks_leave_the_sensor_in(read, row, severity, kind):
    basis = read(sensor=row)
    assert [(finding.severity, finding.kind) for finding in basis.findings] == [(severity, kind)]
    assert basis.sensors[0].fatigue
