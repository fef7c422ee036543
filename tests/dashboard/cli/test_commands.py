"""The commands' columns, formats, streams and exit statuses."""

import csv
import io
import json
import re
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest
import typer
from pytest import approx

from loadlens.dashboard.cli import application, main
from support import DATA
from support.campaigns import LIFE, LOAD, STEADY, Mixed, swing, write_campaign, write_run
from support.folders import write_record
from support.sites import class_sigma, windpro, wtg

ONE, TWO = "dlc12_wsp08_s1", "dlc12_wsp08_s2"


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    return Mixed(tmp_path_factory.mktemp("mixed"))


@pytest.fixture
def loadlens(capsys):
    def run(*arguments):
        with pytest.raises(SystemExit) as end:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=end.value.code, out=out, err=err)

    return run


@pytest.fixture
def rows(loadlens):
    def run(*arguments, status=0):
        done = loadlens(*arguments, "--format", "json")
        assert done.status == status, done.err
        return json.loads(done.out)

    return run


@pytest.mark.parametrize(
    ("command", "columns"),
    [
        ("build", "store bytes runs read unreadable vanished pruned"),
        ("check", "severity kind run message"),
        ("weights", "run dlc wsp duration hours weight"),
        ("statistics", "sensor unit min mean max"),
        ("fatigue", "sensor unit m neq del"),
        ("fatigue --by dlc", "sensor dlc share"),
        ("fatigue --by wsp", "sensor wsp share"),
        ("fatigue --by bin", "sensor dlc wsp share"),
        ("fatigue --by run", "sensor run dlc wsp share"),
        ("fatigue --by channel", "sensor unit m neq del channel"),
        ("extremes", "sensor unit min max run_min run_max"),
        ("extremes --by dlc", "sensor unit kind dlc value share"),
        ("extremes --by run", "run dlc wsp sensor min mean max"),
        ("extremes --table Base", "component kind run psf Fx Fy Fz Fres Mx My Mz Mres"),
        ("contingency --sensor Mx --sensor Blade", "sensor kind run psf Mx Blade time"),
        ("collective --sensor Blade", "lower upper cycles cumulative"),
        ("collective --sensor Blade --by dlc --bins 3", "dlc lower upper cycles cumulative"),
        ("markov --sensor Blade", "range_lower range_upper mean_lower mean_upper cycles"),
        ("ldd --sensor Blade --absolute", "lower upper hours"),
        ("ldd --sensor Blade --by wsp", "wsp hours min mean max"),
        ("uncertainty", "sensor unit m neq del lower upper unknown"),
        ("uncertainty --by bin", "sensor dlc wsp runs share variance narrowing"),
        ("rose --sensor Mx", "angle unit m neq del reference max run time"),
        ("envelope --sensor My --pair Mx", "x y run dlc time psf"),
        ("stations", "component station sensor quantity value"),
        ("climate-map --mean 8 --mean 9 --k 2", "mean k a sensor m load_index governs outside"),
        ("allowed-wind --k 2 --k 3", "sensor m k highest a lowest status governs outside note"),
    ],
)
def test_every_format_has_the_same_rows_and_nothing_else(loadlens, rows, mixed, command, columns):
    arguments, columns = [*command.split(), mixed.path], columns.split()
    records = rows(*arguments)
    header, *cells = csv.reader(io.StringIO(loadlens(*arguments, "--format", "csv").out))
    assert header[: len(columns)] == columns
    assert all(list(record) == header for record in records)
    assert cells == [["" if value is None else str(value) for value in record.values()] for record in records]
    first, *lines = loadlens(*arguments).out.splitlines()
    assert first.split() == [name for name in header if name != "problem"]
    assert len(lines) == len(records)


def test_the_options_reach_the_numbers(rows, mixed):
    climate = {"weibull": (8.5, 2.4), "years": 25}
    options = [mixed.path, "--weibull", 8.5, 2.4, "--years", 25, "--jobs", 1]
    found = rows("fatigue", *options, "--sensor", "My", "--m", 3, "--m", 4.5)
    assert [row["del"] for row in found] == approx(
        [mixed.lifetime_del("My", m, **climate) for m in (3, 4.5)], rel=1e-12
    )
    assert {row["run"]: row["weight"] for row in rows("weights", *options) if row["weight"]} == approx(
        mixed.weights(**climate)
    )
    mean = sum(mixed.lifetime_del(blade, 1) for blade in mixed.BLADES) / 3
    assert rows("fatigue", mixed.path, "--channels", "mean", "--m", 1)[0]["del"] == approx(mean)
    assert [row["dlc"] for row in rows("fatigue", mixed.path, "--by", "dlc", "--sensor", "My")] == ["12", "41"]


@pytest.mark.parametrize(
    "command",
    [
        "extremes --sensor Mx",
        "extremes --table Base",
        "contingency --sensor Mx",
        "rose --sensor Mx",
        "envelope --sensor Mx",
    ],
)
def test_no_psf(rows, mixed, command):
    name = "x" if "envelope" in command else "Mx" if "table" in command or "contingency" in command else "max"
    for flag in ([], ["--no-psf"]):
        found = rows(*command.split(), mixed.path, *flag)
        largest = max((1 if flag else psf) * mixed.runs[run]["Mx"].max() for run, psf in mixed.psf.items())
        assert (found[0][name] if name == "max" else max(row[name] for row in found)) == approx(largest)


def test_the_workbooks_slopes_side_by_side(rows, tmp_path):
    found = rows("fatigue", write_campaign(tmp_path, {ONE: swing(2)}, variables={"m_list": "3/4.5"}), "--m-list")
    assert {row["m"]: row["del"] for row in found} == approx({m: 2 * (LIFE * 6 / 1e7) ** (1 / m) for m in (3, 4.5)})


def test_windap_counting(rows, tmp_path):
    path = write_campaign(tmp_path, {ONE: [-10, 0, 10, 9.7, 10, 1]})
    assert rows("fatigue", path, "--rainflow", "windap", "--m", 1)[0]["del"] == approx(29.2 / 2 * LIFE * 6 / 1e7)


def test_a_table_is_aligned_and_keeps_names_on_their_line(loadlens, tmp_path):
    path = write_campaign(tmp_path, {ONE: [-1234.567, 0.5, 0]}, sensors=[LOAD | {"Name": "[b]θ\x07"}])
    assert [line[:36] for line in loadlens("statistics", path).out.splitlines()] == [
        "sensor  unit    min    mean     max ",
        "[b]θ    kN    -1235  -411.4  0.5000 ",
    ]


def test_a_table_tells_the_samples_of_a_long_run_apart(loadlens, tmp_path):
    assert " 10799.975 " in loadlens("inspect", write_run(tmp_path, ONE, swing(1), seconds=10799.975)).out


def test_production(loadlens, tmp_path):
    path = write_campaign(tmp_path, {ONE: [1, 2, 3]}, variables={"power_sensor": "Load"}, units={"M": "MW"})
    done = loadlens("production", path, "--format", "json")
    assert json.loads(done.out)[0]["energy"] == approx(17520)
    assert "Annual energy production: 17520 MWh" in done.err


def test_build_is_incremental_and_prunes(loadlens, rows, tmp_path):
    path, store = write_campaign(tmp_path, [ONE, TWO]), tmp_path / "store"

    def build(*options):
        (row,) = rows("build", path, "--store", store, *options)
        return [row[name] for name in ("runs", "read", "vanished", "pruned")]

    refused = loadlens("weights", path, "--store", store, "--no-build")
    assert (refused.status, refused.out) == (2, "")
    assert "--no-build" in refused.err
    assert [build(), build()] == [[2, 2, 0, 0], [2, 0, 0, 0]]
    (tmp_path / "res" / f"{TWO}.outb").unlink()
    assert [build(), build("--prune")] == [[2, 0, 1, 0], [1, 0, 0, 1]]
    assert len(rows("weights", path, "--store", store, "--no-build")) == 1
    assert not (tmp_path / "res/stat").exists()
    assert build("--undo-prune") == [2, 0, 1, -1]


def test_a_folder_that_has_gone_is_pruned_only_by_force(loadlens, rows, tmp_path):
    path = write_campaign(tmp_path, [ONE, TWO])
    (tmp_path / "res/far").mkdir()
    (tmp_path / "res" / f"{TWO}.outb").rename(tmp_path / "res/far" / f"{TWO}.outb")
    rows("build", path)
    (tmp_path / "res/far").rename(tmp_path / "away")
    refused = loadlens("build", path, "--prune")
    assert refused.status == 2 and "1 of the store's 2 runs would go" in refused.err and "--force" in refused.err
    assert [(row["runs"], row["pruned"]) for row in rows("build", path, "--prune", "--force")] == [(1, 1)]


def test_progress_and_findings_go_to_standard_error(loadlens, tmp_path):
    path = write_campaign(tmp_path, [ONE])
    (tmp_path / "res" / f"{TWO}.outb").write_bytes(b"")
    done = loadlens("fatigue", path, "--format", "json")
    assert (done.status, json.loads(done.out)[0]["left_out"]) == (0, 1)
    assert "Reading runs: 2/2" in done.err
    assert f"error: {TWO}.outb" in done.err
    assert (tmp_path / "res/stat").is_dir()


def test_many_findings_of_one_kind_do_not_hide_another(loadlens, tmp_path):
    said = loadlens("weights", write_campaign(tmp_path, [ONE], [STEADY | {"WSP": "1:1:30", "WSP_dist": "Weibull"}])).err
    assert said.count("has no usable run") == 5
    assert "and 24 more findings" in said
    assert "% of the lifetime" in said


def test_runs_left_out_of_one_request_are_said(loadlens, tmp_path):
    path = write_campaign(tmp_path, [ONE, TWO])
    assert "left out" not in loadlens("fatigue", path).err
    (tmp_path / "res" / f"{TWO}.outb").unlink()
    assert "up to 1 run(s) are left out" in loadlens("fatigue", path, "--m", 3.5).err


def test_check_fails_on_errors_only(rows, tmp_path):
    assert rows("check", write_campaign(tmp_path, [ONE])) == []
    assert [row["severity"] for row in rows("check", write_campaign(tmp_path, ["stray"]))] == ["warning"]
    found = rows("check", write_campaign(tmp_path, {}, [STEADY, {"DLC": "13", "Load": "U", "WSP": 8}]), status=1)
    assert [(row["severity"], row["run"]) for row in found] == [("error", None), ("warning", "stray")]


@pytest.mark.parametrize(("allowed", "status"), [(100, 0), (99.9, 1)])
def test_margins_fail_on_an_excess(rows, tmp_path, allowed, status):
    path = write_campaign(tmp_path, {ONE: swing(100)}, sensors=[LOAD | {"Allowed_max": allowed}])
    assert rows("margins", path, status=status)[0]["utilisation"] == approx(100 / allowed)


def test_margins_never_pass_quietly_on_nothing(loadlens, tmp_path):
    done = loadlens("margins", write_campaign(tmp_path, [ONE]), "--format", "csv")
    assert done.status == 2 and "error: nothing is checked" in done.err
    assert done.out.startswith("sensor,quantity,value,allowed,utilisation,")
    done = loadlens("margins", write_campaign(tmp_path, {}, [STEADY | {"Load": "F"}], [LOAD | {"Allowed_max": 1}]))
    assert done.status == 2
    assert "DLC with U" in done.err


def test_a_sensor_that_fails_leaves_the_others_standing(rows, tmp_path):
    path = write_campaign(tmp_path, [ONE], sensors=[LOAD | {"Lult": 1}, LOAD | {"Name": "Plain"}])
    assert [row["del"] for row in rows("fatigue", path, status=2)] == [None, approx(100 * (LIFE * 6 / 1e7) ** 0.25)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("fatigue absent.xlsx", "absent.xlsx"),
        ("fatigue res", "res"),
        ("fatigue book.xlsx --sensor Lod", "Did you mean 'Load'"),
        ("fatigue book.xlsx --m 0", "m is 0"),
        ("fatigue book.xlsx --weibull -1 2", "Weibull A is -1"),
        ("fatigue book.xlsx --years nan", "years is nan"),
        ("fatigue book.xlsx --jobs 0", "jobs is 0"),
        ("fatigue book.xlsx --store book.xlsx", "is a file"),
        ("fatigue book.xlsx --store book.xlsx/stat", "book.xlsx"),
        ("fatigue book.xlsx --format xml", "'xml' is not one of"),
        ("fatigue book.xlsx --by wave", "by is 'wave', but must be one of: dlc, wsp"),
        ("collective book.xlsx", "Missing option '--sensor'"),
        ("markov book.xlsx --sensor Load --run nope", "claims no run 'nope'"),
        ("extremes book.xlsx --table Load", "has no extreme load table"),
        ("extremes book.xlsx --table Load --by dlc", "--table goes with neither"),
        ("inspect absent.outb", "absent.outb"),
        ("inspect book.xlsx", "book.xlsx"),
        (f"convert res/{ONE}.outb a.pdf", "no format that is written"),
        ("init res -o book.xlsx", "never overwrites"),
        ("init res -o book.xlsx/new.xlsx", "new.xlsx"),
    ],
)
def test_bad_input_exits_with_2_and_prints_no_result(loadlens, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(write_campaign(tmp_path, [ONE]).parent)
    done = loadlens(*arguments.split())
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def test_all_wrong_cells_are_named_at_once(loadlens, tmp_path):
    done = loadlens("weights", write_campaign(tmp_path, [ONE], [STEADY | {"Load": "Q"}], [LOAD | {"M": "steep"}]))
    assert done.status == 2
    assert all(place in done.err for place in ("book.xlsx", "DLC!B2 'Q'", "Sensors!F2 'steep'"))


def test_inspect(loadlens, rows):
    done = loadlens("inspect", DATA / "cases/killed_run.out", "--format", "csv")
    assert done.out.startswith("nr,channel,unit,samples,t0,t_end,min,mean,max,std,del_m4,del_m10,")
    assert (done.status, done.err[:8]) == (0, "warning:")
    row = rows("inspect", DATA / "cases/two_rows.csv", "--m", 3, "--m", 5)[-3]
    assert {name: value for name, value in row.items() if "del" in name} == approx({"del_m3": 64, "del_m5": 64})


def test_from_a_folder_to_results(loadlens, rows, tmp_path):
    for wsp in (6, 10):
        run = write_run(tmp_path, f"dlc12_wsp{wsp}", {"TwrBsMyt": swing(wsp)}, units={"TwrBsMyt": "kN-m"})
        assert loadlens("convert", run, tmp_path / "csv" / f"{run.stem}.csv").status == 0
    done = loadlens("init", tmp_path / "csv", "-o", tmp_path / "first.xlsx")
    assert (done.status, done.out) == (0, "") and "found: The DLC" in done.err and "guessed: The lifetime" in done.err
    assert [row["max"] for row in rows("statistics", tmp_path / "first.xlsx")] == [10]


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        (["--help"], {"panel", "bokeh", "pandas", "numba"}),
        (["fatigue", "--help"], {"panel", "bokeh", "pandas", "numba"}),
        (["inspect", DATA / "cases/two_rows.csv"], {"panel", "bokeh"}),
    ],
)
def test_light_commands_import_nothing_heavy(arguments, unwanted):
    command = [sys.executable, "-X", "importtime", "-m", "loadlens.dashboard", *arguments]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & unwanted


def test_the_help_lists_every_command_with_serve_first(loadlens):
    listed = re.findall(r"^  ([a-z][a-z-]+)  ", loadlens("--help").out, re.MULTILINE)
    assert listed[0] == "serve"
    assert sorted(listed) == sorted(typer.main.get_command(application()).commands)


def test_a_terminal_gets_a_progress_bar_beside_a_clean_result(loadlens, tmp_path, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    done = loadlens("weights", write_campaign(tmp_path, [ONE, TWO]), "--format", "json")
    assert len(json.loads(done.out)) == 2
    assert "100%" in done.err


def test_sites(loadlens, rows, mixed, tmp_path):
    table, export = tmp_path / "a.csv", tmp_path / "b.xml"
    table.write_text("turbine;A;k\nT0;8,5;2,4\n")
    export.write_text(windpro(wtg("T1")))
    first, second = rows("sites", mixed.path, table, export, "--sensor", "My", "--years", 25)
    there = mixed.lifetime_del("My", 4, weibull=(8.5, 2.4), years=25)
    assert list(first)[:5] == ["turbine", "sensor", "m", "del", "load_index"] and second["turbine"] == "T1"
    assert [first["del"], first["load_index"]] == approx([there, there / mixed.lifetime_del("My", 4, years=25)])
    assert rows("fatigue", mixed.path, "--site", table, "T0", "--years", 25)[2]["del"] == approx(there)
    counts = {"--by turbine": 1, "--show checks": 5, "--show turbulence": 24, "--show warnings": 5}
    assert {options: len(rows("sites", mixed.path, export, *options.split())) for options in counts} == counts
    assert "change nothing here" in loadlens("sites", mixed.path, table, "--weibull", 9, 2).err
    export.write_text(windpro(wtg("T1", without=["Turbulence"])))
    done = loadlens("sites", mixed.path, export)
    assert (done.status, done.out) == (2, "") and "b.xml, line 3, turbine T1: Turbulence is missing" in done.err


def test_sites_flags_every_turbulent_turbine(loadlens, tmp_path):
    row = STEADY | {"WSP_dist": "Weibull", "WSP_edges": "0..50"}
    path = write_campaign(tmp_path, [ONE], [row], variables={"iec_wt_class": "1C"})
    (tmp_path / "farm.xml").write_text(windpro(*(wtg(f"T{n}", sigma=class_sigma(0.13)) for n in range(7))))
    done = loadlens("sites", path, tmp_path / "farm.xml")
    assert done.status == 0 and done.err.count("turbulence exceeds") == 7 and "wind distribution only" in done.err
    assert "of 7 turbine(s), 0 exceeded, 7 without a verdict, 0 ok" in done.err


def test_compare(loadlens, rows, tmp_path):
    base = write_campaign(tmp_path / "a", {ONE: swing(100), TWO: swing(100)})
    other = write_campaign(tmp_path / "b", {ONE: swing(120)}, sensors=[LOAD | {"M": 5}])
    done = loadlens("compare", base, other, "--other-store", tmp_path / "store")
    assert done.status == 2 and "differ in M (4 and 5)" in done.err and f"base design has the run {TWO}" in done.err
    assert (tmp_path / "store").is_dir() and not (tmp_path / "b/res/stat").exists()
    found = rows("compare", base, other, "--align")
    assert list(found[0])[:5] == ["sensor", "quantity", "base", "other", "ratio"]
    assert {row["quantity"]: row["ratio"] for row in found} == approx({"del": 1.2, "max": 1.2, "min": 1})
    assert rows("compare", base, other, "--align", "--by", "wsp")[0]["change"] == approx(0.2)
    assert [row["kind"] for row in rows("compare", base, other, "--show", "differences")] == ["m", "run"]
    assert [row["side"] for row in rows("compare", base, other, "--show", "runs")] == ["both", "base"]


def test_a_diverged_run_is_told_beside_the_result(tmp_path, loadlens):
    runs = {f"dlc12_wsp08_s{seed}": swing(size) for seed, size in enumerate((100, 101, 102, 1e5))}
    write_campaign(tmp_path, runs, [STEADY])
    done = loadlens("fatigue", next(tmp_path.glob("*.xlsx")))
    assert done.status == 0
    assert "dlc12_wsp08_s3 is an outlier" in done.err


@pytest.mark.parametrize(
    ("runs", "limit", "status", "words"),
    [
        ({ONE: swing(102), TWO: swing(51)}, 2.5, 0, ""),
        ({ONE: swing(50), TWO: swing(40)}, 0, 0, ""),
        ({ONE: swing(102), TWO: swing(51)}, 1.5, 1, "Load's DEL is 2 % more severe"),
        ({ONE: swing(100)}, 50, 1, f"has lost 1 of the base's runs: {TWO}"),
        ({ONE: swing(100), TWO: [0, float("nan"), 0]}, 50, 1, "has lost 1"),
        ({ONE: swing(100), "dlc12_wsp08_s3": swing(50)}, 1, 0, ""),
        ({ONE: swing(60), TWO: swing(60)}, 1, 2, "has the same content"),
    ],
)
def test_compare_as_a_gate(loadlens, tmp_path, runs, limit, status, words):
    base = write_campaign(tmp_path / "base", {ONE: swing(100), TWO: swing(50)})
    ended = loadlens("compare", base, write_campaign(tmp_path / "other", runs), "--fail-above", limit)
    assert ended.status == status and words in ended.err


def test_a_gate_does_not_pass_without_a_sensor(loadlens, tmp_path):
    base = write_campaign(tmp_path / "base", [ONE], sensors=[LOAD, LOAD | {"Name": "Second"}])
    ended = loadlens("compare", base, write_campaign(tmp_path / "other", [ONE]), "--fail-above", 5)
    assert ended.status != 0 and "no sensor Second" in ended.err


def test_from_records_to_their_bins_with_a_workbook_as_text(loadlens, tmp_path):
    for number, wind in enumerate((5.9, 6.1, 7.2)):
        write_record(tmp_path / "res", number, wind, size=100.0)
    loadlens("init", tmp_path / "res", "-o", tmp_path / "book.yaml")
    assert loadlens("convert", tmp_path / "book.yaml", tmp_path / "book.xlsx").status == 0
    for book in ("book.yaml", "book.xlsx"):
        binned = json.loads(loadlens("binned", tmp_path / book, "--format", "json").out)
        assert [(row["wsp"], row["records"], row["mean"]) for row in binned] == [(6, 2, 50), (7, 1, 50)]
    captured = json.loads(loadlens("capture", tmp_path / "book.yaml", "--format", "json").out)
    assert sum(row["records"] for row in captured) == 3


def _rewrite_run(folder):
    write_run(folder, ONE, [0.0, 7.0, 0.0, 0.0])


def _empty_store(folder):
    shutil.rmtree(folder / "res" / "stat")


def _cut_segment(folder):
    [segment] = (folder / "res" / "stat").glob("*.h5")
    segment.write_bytes(segment.read_bytes()[:100])


@pytest.mark.parametrize(
    ("change", "read", "words"),
    [
        (_rewrite_run, 1, ""),
        (lambda folder: write_run(folder, "deep/dlc12_wsp08_s3", swing(3)), 1, ""),
        (lambda folder: (folder / "res" / f"{TWO}.outb").unlink(), 0, "gone"),
        (lambda folder: write_campaign(folder, [], sensors=[LOAD | {"M": 3.5}]), 2, ""),
        (_empty_store, 2, ""),
        (_cut_segment, 2, "damaged"),
    ],
)
def test_a_build_is_spared_only_while_nothing_has_changed(loadlens, tmp_path, monkeypatch, change, read, words):
    book = write_campaign(tmp_path, [ONE, TWO, "dlc99_wsp08"])
    first = loadlens("build", book, "--format", "json")
    with monkeypatch.context() as patch:
        patch.setattr("loadlens.core.Project", None)
        second = loadlens("build", book, "--format", "json")
    assert second.status == 0 and json.loads(second.out) == [json.loads(first.out)[0] | {"read": 0}]
    assert "dlc99_wsp08" in second.err and first.err.endswith(second.err)
    change(tmp_path)
    third = loadlens("build", book, "--format", "json")
    assert json.loads(third.out)[0]["read"] == read and words in third.err
