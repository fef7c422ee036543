import numpy as np
import pytest

from loadlens.core.formats import open_result
from support.formats import cut, edit, everything, is_truncated, labels, refusal

XML = """<?xml version="1.0" encoding="UTF-8"?>
<Results xmlns="http://www.mscsoftware.com/:xrf10"><Analysis><Units time="millisecond" /><StepMap>
<Entity name="time"><Component name="TIME" id="1" /></Entity>
<Entity name="hub"><Component name="FY" unitsValue="newton" id="3" /><Component name="Q" id="2" /></Entity>
</StepMap>
<Data name="initialConditions_001"><Step type="initialConditions">0 9 9</Step></Data>
<Data name="dynamic_001"><Step type="dynamic">0 1
2</Step><Step type="dynamic">500 3 -1.#IND</Step></Data>
<Data name="dynamic_002"><Step type="dynamic">1000 5 625</Step></Data></Analysis></Results>"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "run.res").write_text(XML)
    return tmp_path / "run.res"


def test_dynamic_steps_are_joined_and_components_go_by_id(path):
    series = open_result(path)
    assert labels(series) == [("Time", "s"), ("hub.Q", ""), ("hub.FY", "newton")]
    np.testing.assert_equal(everything(series), [[0, 0.5, 1], [1, 3, 5], [2, np.nan, 625]])


@pytest.mark.parametrize("count", [32, 36])
def test_a_cut_file_is_read_to_its_last_whole_step(path, count):
    series = open_result(cut(path, count))
    assert series.time.tolist() == [0, 0.5]
    assert is_truncated(series)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b"500 3 ", b"500 ", "dynamic step 2 does not hold the 3 numbers"),
        (b'id="3"', b'id="4"', "do not count from 1 to 3"),
        (b"</StepMap>", b"</Map>", "not well-formed"),
        (b"?>", b'?><!DOCTYPE Results [<!ENTITY a "b">]>', "XML entities"),
    ],
)
def test_faults(path, old, new, words):
    assert words in refusal(edit(path, old, new))
