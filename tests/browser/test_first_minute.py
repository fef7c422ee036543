"""The answers that Overview opens with, the terms that explain themselves, and the dashboard in a cell."""

import re

import pytest
from playwright.sync_api import expect

from loadlens.core import InputError, Project
from loadlens.dashboard import notebook
from loadlens.dashboard.style.text import figure
from support.campaigns import LIFE, LOAD, STEADY, swing, write_campaign


def test_the_verdicts_follow_the_lifetime_and_lead_to_their_pages(visit, expected):
    screen = visit()
    tiles = screen.card("answers").locator(".tile")
    life = figure(expected["lives"]["TowerWeld"], 3)
    expect(tiles.nth(2)).to_have_text(f"Lasts 20 yearsYesall 4 parts; TowerWeld lasts {life} years", timeout=150_000)
    screen.type("years", "25")
    expect(tiles.nth(2)).to_contain_text("Lasts 25 yearsNo")
    tiles.nth(2).get_by_role("button").click()
    expect(screen.page.locator(".bar h2")).to_have_text("Damage")


def test_a_term_explains_itself_on_hover_and_by_keyboard(visit):
    screen = visit("page=fatigue")
    tip, keyboard = screen.page.locator(".explanation"), screen.page.keyboard
    screen.card("dels").get_by_role("button", name="Neq").hover()
    expect(tip).to_contain_text("number of cycles")
    keyboard.press("Escape")
    expect(tip).to_be_hidden()
    screen.page.locator(".typed-years").click()
    keyboard.press("Tab")
    expect(tip).to_contain_text("counts towards the outermost")
    expect(tip).to_be_in_viewport(ratio=1)


def held_back(screen, address):
    """Load a page without Material UI, which the live one needs. Gives the copy's answer, and what lets it go on."""
    held, page = [], screen.page
    page.route("**/panel-material-ui.bundle.js*", lambda route: held.append(route))
    with page.expect_request("**/panel-material-ui.bundle.js*"), page.expect_response("**/first-screen/*") as answer:
        page.goto(address, wait_until="commit")
    return answer.value, lambda: [route.continue_() for route in held] and page.unroute_all()


def test_a_links_own_numbers_can_be_read_before_the_page_is_live(visit, tmp_path, serve):
    address = serve(write_campaign(tmp_path, {"dlc12_wsp08_s1": swing(100)}, sensors=[LOAD | {"Name": "<i>Load"}]))
    screen = visit("", address)
    screen.page.add_init_script(
        "const attach = Element.prototype.attachShadow;"
        "Element.prototype.attachShadow = function () { return attach.call(this, {mode: 'open'}) }"
    )
    answer, release = held_back(screen, f"{address}?page=fatigue&years=10")
    copy = screen.page.locator(".first-screen")
    expect(copy.locator("tbody tr").first).to_contain_text("<i>Load")
    expect(copy.locator("tbody tr").first).to_contain_text(figure(100 * (6 * LIFE / 2 / 1e7) ** (1 / 4)))
    assert screen.page.request.get(answer.url).json() == {"screen": None}
    release()
    expect(copy).to_have_count(0)
    expect(screen.page.locator(".bar h2")).to_have_text("Fatigue")


def test_a_link_that_is_not_understood_shows_no_numbers_before_its_message(visit, demo_address):
    screen = visit()
    answer, release = held_back(screen, f"{demo_address}?page=fatigue&years=ten")
    assert answer.json() == {"screen": None}
    release()
    expect(screen.page.locator(".banner")).to_contain_text("ten")


def test_a_table_is_one_stop_of_the_keyboard_and_the_arrows_move_in_it(visit):
    screen = visit("page=statistics")
    keyboard = screen.page.keyboard
    screen.page.locator("nav button[title^=fatigue]").focus()
    keyboard.press("Enter")
    expect(screen.row("dels", "BladeFlap")).to_be_visible()
    keyboard.press("Tab")
    expect(screen.page.locator(".bar .pages button").first).to_be_focused()
    screen.card("dels").get_by_role("button", name="CSV").focus()
    for key in ("Tab", "Tab", "ArrowDown", "ArrowDown", "ArrowUp", "Enter"):
        keyboard.press(key)
    expect(screen.row("dels", "BladeEdge")).to_have_class(re.compile("current"))
    keyboard.press("Tab")
    expect(screen.card("dels").locator(":focus")).to_have_count(0)


def test_a_page_in_a_cell_has_the_projects_what_if_and_edits(tmp_path, visit, request):
    request.addfinalizer(notebook.close)
    dlc = STEADY | {"WSP": "8/10", "WSP_dist": "50/50"}
    project = Project(write_campaign(tmp_path, {"dlc12_wsp08_s1": swing(100)}, [dlc]))
    shown = notebook.show(project.what_if(years=10).edit(m={"Load": 3}), "fatigue")
    address, query = shown.url.split("?")
    screen = visit(query, address)
    expect(screen.cell("dels", "Load", "DEL")).to_have_text(figure(100 * (6 * LIFE / 4 / 1e7) ** (1 / 3)))
    expect(screen.page.locator("nav button[title^=statistics]")).to_have_count(0)

    screen.page.goto(notebook.show(project).url)
    expect(screen.card("answers")).to_contain_text("Can the results be trusted?No1 error", timeout=150_000)
    write_campaign(tmp_path, [], [dlc], [LOAD | {"M": 5}])
    with pytest.raises(InputError, match="has changed"):
        notebook.show(project)
