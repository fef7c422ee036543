"""The Extrapolation and Response pages."""

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from loadlens.core import Responses
from loadlens.dashboard.style.text import figure


def test_the_50_year_load_follows_the_wind_and_a_peak_opens_its_run(visit, demo):
    screen = visit("page=extrapolation&sensor=TipDeflection")
    bar = screen.card("extrapolation_bar")
    expect(bar).to_contain_text("Too little data")
    expect(bar).to_contain_text("azimuth 170 to 190°")
    screen.type("speed", "6")
    calm = demo.what_if(weibull=(6, 2))
    expect(bar).to_contain_text(f"{figure(calm.extrapolate('TipDeflection', kind='max')['value'].item())} m")

    screen.type(screen.card("tail_settings").get_by_label("Peak window [s]"), "20")
    peaks = calm.extrapolate("TipDeflection", kind="max", by="peak", peak_window=20).query("wsp == 4")
    expect(screen.cell("tail_fits", "4", "Peaks")).to_have_text(str(len(peaks)))
    top = peaks.iloc[0]
    screen.click("bin_tails", top["load"], top["exceedance"])
    expect(screen.card("time_series").locator("h2")).to_have_text(top["run"])
    screen.page.wait_for_url(
        f"**run_time={top['time']:.0f}**" if top["time"].is_integer() else f"**run_time={int(top['time'])}.**"
    )


def test_an_upload_gives_five_methods_and_a_report(visit, tmp_path):
    screen = visit("page=response&period=100")
    bar = screen.card("response_bar")

    def upload(data):
        bar.locator("input[type=file]").set_input_files({"name": "sea.csv", "mimeType": "", "buffer": data})

    with (tmp_path / "huge.nc").open("wb") as file:
        file.truncate(251 * 10**6)
    bar.locator("input[type=file]").set_input_files(tmp_path / "huge.nc")
    expect(screen.page.locator(".banner")).to_contain_text("the limit for this upload is 250 MB")
    upload(b"time,z\n0,1\n1,\n2,3\n")
    expect(bar.locator(".fault")).to_contain_text("sample 2, at 1 s")

    table = pd.DataFrame({"time": np.arange(3001), "Heave [m]": np.random.default_rng(0).normal(size=3001)})
    upload(data := table.to_csv(index=False).encode())
    screen.type(bar.get_by_label("Percentile"), "95")
    load = figure(1.35 * Responses(("sea.csv", data), period=100).table()["p95"].iloc[4])
    expect(screen.cell("methods", "Block maxima, Gumbel", "× 1.35")).to_have_text(load)
    expect(screen.card("methods").locator("h2")).to_have_text("Heave [m] · case sea")
    assert f"<td>{load}</td>" in screen.download("response_bar", "Download report").path().read_text(encoding="utf-8")
    expect(visit("page=response").card("response_bar")).to_contain_text("Upload up to 250 MB")
