"""The 50-year load of runs that are missing or have diverged."""

import numpy as np

from support.campaigns import LOAD, project_of

DLC11 = {"DLC": "1.1", "Load": "U", "WSP": "8:4:12", "Wdir_dist": ""}
DLC13 = {"DLC": "1.3", "Load": "U", "WSP": "8:4:12", "Wdir_dist": ""}
MARKED = [LOAD | {"Extrapolate": "x"}]


def noise(seed):
    return 100 * (1 + np.random.default_rng(seed).beta(4, 4, 601))


RUNS = {f"dlc11_wsp{v:02}_wdir000_s{s}": noise(100 * v + s) for v in (8, 12) for s in range(6)}


def load_of(folder, runs, *dlcs):
    return project_of(folder, runs, dlcs, MARKED).extrapolate(kind="max", resamples=20).iloc[0]


def test_bins_that_pass_are_no_convergence_while_a_planned_case_has_no_run(tmp_path):
    assert load_of(tmp_path / "whole", RUNS, DLC11 | {"Wdir": 0})["converged"]
    row = load_of(tmp_path / "half", RUNS, DLC11 | {"Wdir": "0/10"})
    assert (row["marked"], row["converged"]) == (0, False)
    assert row["caution"].startswith("2 planned cases have no usable run: DLC 11 at 8")


def test_the_ratio_to_an_incomplete_dlc_13_has_a_caution(tmp_path):
    row = load_of(tmp_path, RUNS | {"dlc13_wsp08_wdir000_s1": noise(1)}, DLC11 | {"Wdir": 0}, DLC13 | {"Wdir": 0})
    assert row["converged"] and "For the ratio to DLC 1.3: 1 planned case has no usable run" in row["caution"]


def test_a_diverged_run_gives_no_load(tmp_path):
    loads = noise(1)
    loads[590:] = np.geomspace(1e3, 1e34, 11)
    row = load_of(tmp_path, RUNS | {"dlc11_wsp12_wdir000_s3": loads}, DLC11 | {"Wdir": 0})
    assert np.isnan(row["value"]) and "dlc11_wsp12_wdir000_s3 has diverged" in row["problem"]
