"""Records of measured wind, as SCADA systems and loggers export them."""

import io

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from loadlens.core import InputError, read_wind_records
from support.conditions import as_file, record

SPEEDS = np.resize([6.25, 7.5, 9.75, 8.5], 144 * 14)
CLEAN = record(SPEEDS)


def summary(source):
    return read_wind_records(source).summary().iloc[0]


def spreadsheet():
    CLEAN.assign(Time=pd.to_datetime(CLEAN["Time"])).to_excel(file := io.BytesIO(), index=False, startrow=2)
    return "wind.xlsx", file.getvalue()


def in_parts():
    time = pd.to_datetime(CLEAN["Time"]).dt
    parts = {"Year": time.year, "Month": time.month, "Day": time.day, "Hour": time.hour, "Minute": time.minute}
    return as_file(pd.DataFrame(parts | {"WS": SPEEDS}))


def logger():
    head = '"TOA5","Mast","CR1000"\n"TIMESTAMP","RECORD","WS_Avg"\n"TS","RN","m/s"\n"","","Avg"\n'
    return "mast.dat", (head + "".join(f'"{t}:00",{n},{v}\n' for n, t, v in CLEAN.itertuples())).encode()


FORMS = {
    "semicolons and commas": lambda: as_file(record(SPEEDS, form="%d.%m.%Y %H:%M"), sep=";", decimal=","),
    "day first": lambda: as_file(record(SPEEDS, form="%d/%m/%Y %H:%M")),
    "month first, AM and PM": lambda: as_file(record(SPEEDS, form="%m/%d/%Y %I:%M %p")),
    "ISO with a zone": lambda: as_file(record(SPEEDS, form="%Y-%m-%dT%H:%M:%SZ"), sep="\t"),
    "a named month": lambda: as_file(record(SPEEDS, form="%d-%b-%Y %H:%M")),
    "date and time apart": lambda: as_file(
        pd.DataFrame({"Date": CLEAN["Time"].str[:10], "Time": CLEAN["Time"].str[11:], "WindSpeed": SPEEDS})
    ),
    "newest first": lambda: as_file(CLEAN[::-1]),
    "km/h among other columns": lambda: as_file(
        CLEAN[["Time"]].assign(**{"Rotor speed": 12, "Wind speed [km/h]": 3.6 * SPEEDS, "Wind direction": 270})
    ),
    "a title, UTF-16 and empty rows": lambda: (
        "wind.csv",
        ("Export of 2023-02-01\n\n" + CLEAN.to_csv(index=False) + ",\n\n").encode("utf-16"),
    ),
    "a spreadsheet": spreadsheet,
    "the time in five columns": in_parts,
    "a logger's": logger,
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same(form):
    found = summary(FORMS[form]())
    assert (found["start"], found["end"], found["valid"]) == ("2023-01-01 00:00", "2023-01-15 00:00", 1)
    assert found["mean"] == approx(8)


@pytest.mark.parametrize(
    "table",
    [
        pd.concat([record(SPEEDS).assign(Turbine="T1"), record(SPEEDS + 1).assign(Turbine="T2")]).sort_values("Time"),
        CLEAN[["Time"]].assign(T1_WindSpeed=SPEEDS, T2_WindSpeed=SPEEDS + 1),
    ],
    ids=["long", "wide"],
)
def test_several_turbines(table):
    found = read_wind_records(as_file(table)).summary()
    assert dict(zip(found["turbine"], found["mean"], strict=True)) == approx({"T1": 8, "T2": 9})


def test_each_fault_is_a_gap_and_is_named():
    speeds = SPEEDS.copy()
    speeds[12:16], speeds[100:112], speeds[200:204] = -999, 5.3, np.nan
    table = record(speeds).drop(range(300, 324))
    records = read_wind_records(as_file(pd.concat([table, table[:8]])))
    assert records.gaps()[["reason", "hours"]].to_numpy().tolist() == [
        ["impossible value", approx(4 / 6)],
        ["stuck sensor", 2],
        ["no value", approx(4 / 6)],
        ["no record", 4],
    ]
    assert records.summary()[["mean", "valid"]].iloc[0].tolist() == approx([8, 1 - 44 / len(SPEEDS)])
    said = " ".join(message for _, message in records.warnings)
    assert "-999" in said and "8 stamps repeat" in said and "stuck" in said


def test_dates_that_fit_both_orders_are_settled_by_following_each_other():
    records = read_wind_records(as_file(record(SPEEDS[:432], "2023-03-04", "%m/%d/%Y %H:%M")))
    assert records.summary()["end"].item() == "2023-03-07 00:00" and "month first" in records.warnings[0][1]


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (pd.concat([record(SPEEDS[:9], day, "%d/%m/%Y %H:%M") for day in ("2023-01-02", "2023-04-09")]), "could have"),
        (pd.concat([CLEAN, record(SPEEDS + 1)]), "several turbines"),
        (record(np.tile(3.6 * SPEEDS, 3)), "cannot be m/s"),
        (record(SPEEDS, **{"Wind speed std": 12}), "head it TI"),
        (record(SPEEDS * 0 - 999), "no valid wind speed"),
        (CLEAN[::144], "every .* minutes"),
        (CLEAN[["Time"]].assign(Power=1.5, Pitch=2.5), "no column that is headed as a wind speed"),
        (CLEAN.drop(columns="Time"), "no line with a date"),
    ],
)
def test_what_cannot_be_settled_is_refused(table, words):
    with pytest.raises(InputError, match=f"wind.csv.*{words}"):
        read_wind_records(as_file(table))


@pytest.mark.parametrize("blank", ["", "#DIV/0!", "inf"])
def test_first_records_that_have_no_value_are_a_gap_too(blank):
    found = summary(as_file(record([blank] * 144 + list(SPEEDS))))
    assert (found["start"], found["valid"]) == ("2023-01-01 00:00", approx(14 / 15))
