from importlib.resources import files
from pathlib import Path

import pytest

from loadlens.core.model.errors import WorkbookError
from loadlens.core.workbook import read_workbook
from support.workbooks import write_workbook

PRODUCTION = {"DLC": 12, "Load": "F", "PSF": 1.35, "DLC_dist": 97.5, "WSP": "4:2:8", "WSP_dist": "Weibull"}
TOWER = {"Name": "Tower", "Nr": 17, "Fatigue": "x"}
VARIABLES = {"res_path": "res", "Vref": 50, "Vin": 4, "Vr": 12, "Vout": 24}


def _rows(base, changes):
    rows = changes if isinstance(changes, list) else [changes or {}]
    return [{key: value for key, value in (base | row).items() if value is not ...} for row in rows]


@pytest.fixture
def demo():
    return Path(str(files("loadlens.assets"))) / "demo" / "campaign.xlsx"


@pytest.fixture
def read(tmp_path):
    """Read a valid workbook with some cells changed. A list gives several rows, and `...` drops a column."""

    def read(dlc=None, sensor=None, variables=None, **sheets):
        parts = _rows(PRODUCTION, dlc), _rows(TOWER, sensor), _rows(VARIABLES, variables)[0]
        return read_workbook(write_workbook(tmp_path / "book.xlsx", *parts, **sheets))

    return read


@pytest.fixture
def problems(read):
    """The messages for such a workbook, by the place of the wrong cell."""

    def problems(*args, **kwargs):
        with pytest.raises(WorkbookError) as caught:
            read(*args, **kwargs)
        return {f"{cell.sheet}!{cell.address}": message for cell, message in caught.value.problems}

    return problems
