"""Every input of every page, driven by real key presses."""

import re
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import expect

from loadlens.dashboard.pages import PAGES
from loadlens.dashboard.style.text import page_title
from support.campaigns import LOAD, STEADY, swing, write_campaign

ROOT = Path(__file__).parents[2]
#: Fields that take any text. All others take a number.
FREE_TEXT = ("Name", "Unit", "Expression", "Azimuth channel", "Save the current one as")


def each(locator):
    return [found for found in locator.all() if found.is_visible()]


def type_in_fields(screen, area, any_text=False):
    """Gives their labels. That the server refuses the word shows that the keys have reached it."""
    labels = []
    for field in each(area.locator(".option input, .row > input[type=text], tr:first-child input[type=text]")):
        label, before = field.get_attribute("aria-label"), field.input_value()
        word = f"word{len(labels)}"
        screen.type(field, word, then=None)
        expect(field).to_have_value(word)
        if any_text or label in FREE_TEXT:
            screen.type(field, before, then=None)
        else:
            screen.page.keyboard.press("Enter")
            expect(screen.page.locator(".refusal:visible")).to_contain_text(f"'{word}' is not a number")
            expect(field).to_have_attribute("aria-invalid", "true")
            expect(field).to_have_value(before)
        labels.append(label)
    return labels


def filter_tables(screen, area):
    for table in each(area.locator(".table:has(input[type=search]:visible)")):
        screen.type(table.get_by_label("Filter"), "zzz", then=None)
        expect(table).to_contain_text("No row matches")
        screen.type(table.get_by_label("Filter"), "", then=None)
        expect(table.locator("tbody tr").first).to_be_visible()


def press_until_linked(screen, control, key):
    """The address changes only once the server has taken the choice."""
    before = urlsplit(screen.page.url).query
    control.focus()
    screen.page.keyboard.press(key)
    screen.page.wait_for_function("(before) => location.search.slice(1) !== before", arg=before)


def step_through_lists(screen, area):
    """Each goes to its next entry and back, which it can do only if it keeps the cursor."""
    named = [found.get_attribute("aria-label") for found in each(area.locator(".option select"))]
    for label in dict.fromkeys(named):
        choice = area.get_by_label(label, exact=True).and_(area.locator("select")).first
        before, is_last = choice.input_value(), choice.evaluate("(list) => list.selectedIndex === list.length - 1")
        if choice.locator("option").count() > 1:
            press_until_linked(screen, choice, "ArrowUp" if is_last else "ArrowDown")
            expect(choice).to_be_focused()
            press_until_linked(screen, choice, "ArrowDown" if is_last else "ArrowUp")
            expect(choice).to_have_value(before)


def tick_boxes(screen, area):
    for table in each(area.locator(".table:has(input[type=checkbox])")):
        box = table.get_by_role("checkbox").last
        before = box.is_checked()
        for ticked in (not before, before):
            box.press("Space")
            expect(box).to_be_checked(checked=ticked)
            expect(box).to_be_focused()


def test_every_input_of_every_page_takes_keys(tmp_path, serve, visit):
    runs = {f"dlc12_wsp08_s{seed}": swing(100 + seed) for seed in range(13)}
    windy = STEADY | {"WSP_dist": "Weibull", "WSP_edges": "7..9"}
    write_campaign(tmp_path, runs, [windy], [LOAD | {"Pair": "Twin"}, LOAD | {"Name": "Twin"}])
    screen = visit("tool=derive&browse=yes", serve(tmp_path))
    sidebar, main = screen.page.locator(".controls"), screen.page.locator(".main")
    expect(screen.page.locator(".typed-years")).to_be_visible()
    typed = {"sidebar": type_in_fields(screen, sidebar)}
    for slider in each(sidebar.get_by_role("slider")):
        press_until_linked(screen, slider, "ArrowRight")
    for switch in each(sidebar.locator(".row").get_by_role("checkbox")):
        press_until_linked(screen, switch, "Space")

    for name in PAGES:
        screen.go(page_title(name))
        expect(main.locator("progress")).to_have_count(0)
        if name == "set-up":
            expect(screen.card("channel_picker").locator("tbody")).to_be_visible()
        step_through_lists(screen, main)  # First, while no earlier change is on its way to the address.
        typed[name] = type_in_fields(screen, main, any_text=name == "set-up")  # Its cells are a workbook's.
        filter_tables(screen, main)
        tick_boxes(screen, main)

    assert len(typed["sidebar"]) == 3
    assert {"Fatigue PSF", "Neq", "Lult"} <= set(typed["slopes"])
    assert {"Share of the lifetime [%]", "PSF", "m", "NeqL", "Lult"} <= set(typed["edit"])
    assert {"Expression", "m", "Width [cm]"} <= set(typed["workbench"])
    assert "Peak window [s]" in typed["extrapolation"] and "Period [s]" in typed["response"]


def test_no_test_or_benchmark_sets_a_field_without_keys():
    """Playwright's `fill` sends no key, and so passes on a field that takes none. A card's `fill` has two arguments."""
    setting = re.compile(r"\.fill\([^,()]*\)|\.insert_text\(")
    files = [path for folder in ("tests", "benchmarks") for path in (ROOT / folder).rglob("*.py")]
    assert [path.name for path in files if setting.search(path.read_text(encoding="utf-8"))] == []
