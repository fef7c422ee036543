"""Sites, the climate map, scenarios and two designs."""

import json

from playwright.sync_api import expect

from loadlens.dashboard.style.text import figure
from support.campaigns import Mixed, swing, write_campaign


def test_a_turbine_becomes_the_climate_and_a_map_sets_the_sliders(visit, expected):
    index = next(
        row["load_index"] for row in expected["sites"] if (row["turbine"], row["sensor"]) == ("T1", "BladeFlap")
    )
    screen = visit("page=sites")
    expect(screen.cell("indices", "T1", "BladeFlap")).to_have_text(f"{index:.3f}")
    expect(screen.cell("indices", "T1", "Outside the class")).to_contain_text("turbulence")
    expect(screen.cell("indices", "T1", "Verdict")).to_have_text("no verdict")
    screen.row("indices", "T1").click()
    expect(screen.card("wind_rose").locator("h2")).to_have_text("Wind rose of T1")
    screen.go("Fatigue")
    expect(screen.cell("dels", "BladeFlap", "DEL")).to_have_text(figure(index * 10259.055))
    expect(screen.page.locator(".bar .note")).to_contain_text("wind of turbine T1")

    screen.go("Climate")
    screen.click("climate_map", 5.5, 2.8)
    expect(screen.page.locator(".typed-speed")).to_have_value("5.5")
    expect(screen.page.locator(".typed-shape")).to_have_value("2.8")
    expect(screen.card("allowed")).to_contain_text("At k = 2.8")


def test_an_uploaded_site_is_saved_in_a_scenario_that_outlives_the_server(tmp_path, serve, visit):
    mixed = Mixed(tmp_path)
    screen = visit("page=sites", serve(mixed.path))

    def upload(card, name, data):
        screen.card(card).locator("input[type=file]").set_input_files({"name": name, "mimeType": "", "buffer": data})

    upload("sites_bar", "draft.csv", b"turbine,A,k\nWest,eight,2\n")  # The next upload takes its place.
    expect(screen.card("sites_bar")).to_contain_text("draft.csv")
    expect(screen.card("sites_bar").locator(".fault")).to_contain_text("eight")
    upload("sites_bar", "farm.csv", b"turbine,A,k\nWest,8,2.5\n" + b"\n" * 3_100_000)  # It travels in two pieces.
    screen.row("indices", "West").click()
    screen.go("Scenarios")
    screen.type(screen.page.get_by_label("Save the current one as"), "<b>West</b>", then=None)
    screen.page.locator(".bar h2").click()  # Leaving the field saves nothing, and keeps the name.
    screen.page.get_by_role("button", name="Save", exact=True).click()
    load = figure(mixed.lifetime_del("My", 4, weibull=(8, 2.5)))
    expect(screen.cell("side_by_side", "My", "<b>West</b>")).to_have_text(load)
    exported = screen.download("scenarios_bar", "Export").path().read_bytes()
    assert json.loads(exported)["scenarios"][0]["site"]["name"] == "West"

    screen = visit("page=scenarios", serve(mixed.path))
    screen.cell("saved_scenarios", "<b>West</b>", "Use").click()
    expect(screen.cell("side_by_side", "My", "Now")).to_have_text(load)
    screen.cell("saved_scenarios", "<b>West</b>", "Remove").click()
    screen.card("saved_scenarios").get_by_text("Delete for all users?").click()
    expect(screen.card("saved_scenarios")).to_contain_text("None yet")
    upload("scenarios_bar", "scenarios.json", exported)
    expect(screen.cell("side_by_side", "My", "<b>West</b>")).to_have_text(load)


def test_two_designs_and_their_runs_overlaid(tmp_path, serve, visit):
    write_campaign(tmp_path / "after", {"dlc12_wsp08_s1": swing(100), "dlc12_wsp08_s2": swing(50)})
    write_campaign(tmp_path / "before", {"dlc12_wsp08_s1": swing(80), "dlc12_wsp08_s2": swing(125)})
    screen = visit("page=compare", serve(tmp_path))
    expect(screen.cell("ratios", "max", "Ratio")).to_have_text("1.250")
    expect(screen.cell("ratios", "DEL", "Ratio")).to_have_text(figure(((80**4 + 125**4) / (100**4 + 50**4)) ** 0.25))
    screen.cell("ratios", "max", "Governs the other").click()
    expect(screen.card("overlay").locator("h2")).to_have_text("dlc12_wsp08_s2")
    assert [round(max(line["y"])) for line in screen.data("overlay")[0][:2]] == [50, 125]
