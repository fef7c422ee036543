import pytest


@pytest.mark.parametrize(
    ("changes", "place", "message"),
    [
        ({"sensor": {"Wöhler m": 10, "NeqL": 1e7}}, "Sensors!D1", "M is 4"),
        ({"sensor": {"Cycles": 1e8, "M": 10}}, "Sensors!D1", "NeqL is 10,000,000"),
        ({"dlc": {"Load": "U", "PSF": ..., "γf": 1.35}}, "DLC!F1", "PSF is 1"),
        ({"dlc": {"Load": "U", "PSF": 13.5}}, "DLC!C2", "decimal mark"),
        ({"dlc": {"Wdir": "-10/0/10", "Wdir_prob": "25/50/25"}}, "DLC!H2", "distribution"),
        ({"dlc": {"Events": "#1000"}}, "DLC!G2", "distribution"),
        ({"variables": {"Vave": 7.5}}, "Variables!A7", "has 10 instead"),
        ({"variables": {"k": 2.4}}, "Variables!A7", "weibull_k"),
        ({"variables": {"NeqL": 1e8}}, "Variables!A7", "column of Sensors"),
        ({"Runs": [{"file": "a.out", "Settling": 50}]}, "Runs!B1", "DLC sheet"),
    ],
)
def test_what_looks_meant_but_is_not_read_gets_a_warning(read, changes, place, message):
    (finding,) = read(**changes).findings
    assert finding.severity == "warning"
    assert finding.message.startswith(place)
    assert message in finding.message


@pytest.mark.parametrize(
    "changes",
    [
        {"sensor": {"Height": 90, "M": 4, "NeqL": 1e7}},
        {"dlc": {"Load": "U", "PSF": ..., "Seeds": 6, "Wdir": "-10/0/10", "Note": "draft"}},
        {"variables": {"Vave": 10, "k": 2, "D": 126}},
        {"variables": {"Neq": 1e8}, "sensor": {"NeqL": "Neq"}},
    ],
)
def test_other_extras_pass(read, changes):
    assert read(**changes).findings == ()
