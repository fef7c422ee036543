import itertools

import numpy as np
import pytest

from loadlens.assets import DEMO
from loadlens.core import Recording


@pytest.fixture
def record(tmp_path):
    """Makes a recording of columns such as `{"x [kN]": [...]}`, by way of a CSV file."""
    names = (f"run{number}.csv" for number in itertools.count(1))

    def make(columns, step=1.0, time=None):
        columns = columns if isinstance(columns, dict) else {"x [kN]": columns}
        time = step * np.arange(len(next(iter(columns.values())))) if time is None else time
        path = tmp_path / next(names)
        table = np.column_stack([time, *columns.values()])
        np.savetxt(path, table, "%.17g", ",", header=",".join(["Time [s]", *columns]), comments="")
        return Recording(path)

    return make


@pytest.fixture
def turbine():
    return Recording(DEMO / "res/DLC12/dlc12_wsp10_wdir000_s1001.outb")
