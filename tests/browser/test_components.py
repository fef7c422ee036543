"""Sizing a weld, as an engineer does it."""

from playwright.sync_api import expect

from loadlens.dashboard.style.text import figure


def test_a_factor_a_wrong_curve_and_the_wall_that_lasts(visit, expected):
    screen, life = visit("page=damage"), expected["lives"]["TowerFlange"]

    def cell(column):
        return screen.cell("lives", "TowerFlange", column)

    expect(cell("Life [years]")).to_have_text(figure(life, 3))
    screen.type(cell("DFF").locator("input"), "4")
    expect(cell("Life [years]")).to_have_text(figure(life / 2, 3))
    expect(cell("Verdict")).to_have_text("exceeded")
    screen.type(cell("Curve").locator("input"), "EN-70")
    expect(screen.card("lives")).to_contain_text("The known ones are EN-160")

    cell("Verdict").click()
    expect(screen.card("wall")).to_contain_text("TowerFlange")
    screen.type(screen.card("wall").get_by_label("Years"), "25")
    expect(screen.card("wall")).to_contain_text("Wall that lasts 25 years")
    screen.card("wall").get_by_role("button", name="Try this wall").click()
    expect(cell("Life [years]")).to_contain_text("25.", timeout=150_000)

    screen.card("worst_runs").locator("tbody td.pick").first.click()
    expect(screen.card("time_series").locator("h2")).to_contain_text("dlc12_wsp")
