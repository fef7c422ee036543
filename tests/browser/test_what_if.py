"""Dragging and typing a climate, and what the address holds."""

import csv
import re
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

from loadlens.dashboard.style.text import figure
from support.campaigns import Mixed


def query(screen, part):
    screen.page.wait_for_url(re.compile(re.escape(part)))
    return {name: values[0] for name, values in parse_qs(urlsplit(screen.page.url).query).items()}


def test_dels_follow_a_drag_and_are_right_after_a_fast_one(tmp_path, serve, visit):
    mixed = Mixed(tmp_path)
    screen = visit("page=fatigue&sensor=Mx", serve(mixed.path))
    load = screen.cell("dels", "Mx", "DEL")
    expect(load).to_have_text(figure(mixed.lifetime_del("Mx", 4, 1e6)))
    before = screen.data("stacked")[0][0]["top"]

    screen.drag("speed", [0.4, 0.2, 0])
    expect(load).to_have_text(figure(mixed.lifetime_del("Mx", 4, 1e6, weibull=(3, 2))))
    assert screen.data("stacked")[0][0]["top"][0] > before[0], "light winds do more of the damage"
    screen.page.mouse.up()

    screen.drag("speed", [step % 7 / 8 for step in range(60)] + [1])
    screen.page.mouse.up()
    expect(load).to_have_text(figure(mixed.lifetime_del("Mx", 4, 1e6, weibull=(16, 2))))
    assert query(screen, "a=16")["k"] == "2"
    expect(load).to_have_text(figure(mixed.lifetime_del("Mx", 4, 1e6, weibull=(16, 2))))


def test_a_typed_what_if_its_link_and_its_download(visit, expected):
    screen, other = visit("page=fatigue"), visit("page=fatigue")
    for field, text in (("speed", "8,5"), ("shape", "2.4"), ("years", "25")):
        screen.type(field, text)
    dels = {row["sensor"]: row["del"] for row in expected["what_if"]["fatigue"] if row["m"] == 10}
    expect(screen.cell("dels", "BladeFlap", "DEL")).to_have_text("8682")
    expect(screen.cell("dels", "BladeFlap", "Change")).to_have_text("-15.37 %")
    expect(screen.card("pie").locator(".key").first).to_contain_text("99.65 %")
    expect(other.cell("dels", "BladeFlap", "DEL")).to_have_text("10260")

    with screen.download("dels", "CSV").path().open(encoding="utf-8-sig") as file:
        assert float(next(csv.DictReader(file))["del"]) == pytest.approx(dels["BladeFlap"], rel=1e-5)

    query(screen, "years=25")
    colleague = visit(urlsplit(screen.page.url).query)
    expect(colleague.cell("dels", "BladeFlap", "DEL")).to_have_text("8682")
    colleague.go("Overview")
    expect(colleague.cell("weights", "dlc12_wsp04_wdir000_s1001", "Hours")).to_have_text("8822")
    query(colleague, "?workbook=campaign.xlsx&a=")
    colleague.type("years", "30")
    query(colleague, "years=30")
    colleague.page.go_back()
    expect(colleague.page.locator(".bar h2")).to_have_text("Fatigue")
    expect(colleague.page.locator(".bar .note")).to_contain_text("25 years")
    colleague.page.get_by_role("button", name="Reset").click()
    expect(colleague.cell("dels", "BladeFlap", "DEL")).to_have_text("10260")


def test_presets_and_the_mean_speed(visit):
    screen = visit("page=fatigue")
    screen.page.get_by_role("button", name="IEC III").click()
    speed = screen.page.locator(".typed-speed")
    expect(speed).to_have_value("8.46284")  # 7.5 / Γ(1.5)
    screen.page.get_by_role("button", name="Mean", exact=True).click()
    expect(speed).to_have_value("7.5")
    screen.type("speed", "10")
    screen.type("shape", "3")
    assert float(query(screen, "k=3")["a"]) == pytest.approx(11.1985, abs=1e-4)
    screen.page.get_by_text("Renormalise").click()
    assert query(screen, "renormalise")["renormalise"] == "yes"


def test_bad_values_are_refused_aloud(visit):
    screen = visit("page=fatigue&a=-3&sensor=Nose&scale=cake&pie=cake&years=25")
    banner = screen.page.locator(".banner")
    for words in ("Weibull A is -3", "no sensor 'Nose'", "scale=cake"):
        expect(banner).to_contain_text(words)
    expect(screen.card("pie")).to_contain_text("no tag 'cake'")
    expect(screen.page.locator(".bar .note")).to_contain_text("25 years")
    screen.type("years", "long")
    expect(screen.page.locator(".controls .refusal")).to_contain_text("'long' is not a number")
    expect(screen.page.locator(".typed-years")).to_have_value("25")
    screen.type("shape", "2")
    screen.type("years", "20")
    expect(screen.cell("dels", "BladeFlap", "DEL")).to_have_text("10260")
    expect(banner).to_be_hidden()


def test_choosing_a_workbook_and_sensors(visit):
    screen = visit("page=extremes")
    expect(screen.cell("design_extremes", "BladeFlap", "Max")).to_have_text("19790")
    screen.page.get_by_label("Workbook", exact=True).select_option("characteristic.xlsx")
    expect(screen.cell("design_extremes", "BladeFlap", "Max")).to_have_text("19310")
    search = screen.page.get_by_role("combobox", name="Sensors")
    listed = screen.card("design_extremes").locator("tbody tr td:first-child")
    search.click()
    screen.page.get_by_role("checkbox", name="YawTilt").click()
    expect(listed).to_have_text(["YawTilt"])
    screen.type(search, "BLADEF")
    expect(listed).to_have_text(["YawTilt", "BladeFlap"])
    screen.page.get_by_role("button", name="YawTilt ×").click()
    expect(listed).to_have_text(["BladeFlap"])


def announce(page, frame):
    """Make a frame of the socket an event of the page, which a test can wait for."""
    page.evaluate("(text) => console.debug(text)", str(frame))


def test_late_answers_undo_nothing_that_the_user_did_since(browser, demo_address):
    page, held, said = browser.new_page(), [], []
    holding = False

    def between(ours):
        server = ours.connect_to_server()
        ours.on_message(lambda message: (said.append(message), server.send(message)))
        server.on_message(lambda message: hold(ours, message) if holding else ours.send(message))

    def hold(ours, message):
        held.append((ours, message))
        announce(page, message)

    page.route_web_socket(re.compile("/ws"), between)
    page.goto(f"{demo_address}?page=fatigue&a=9")
    slider, years = page.locator("input.speed"), page.locator(".typed-years")
    expect(slider).to_have_value("9")
    holding, answers = True, []
    speeds = ("8.99", "8.98", "8.97")
    for speed in speeds:
        with page.expect_console_message(lambda frame, speed=speed: f"&a={speed}&k" in frame.text):
            slider.press("ArrowLeft")
        answers.append(len(held))
    years.press("ControlOrMeta+a")
    years.press("3")
    said.clear()
    for speed, start, end in zip(speeds, [0, *answers], answers, strict=False):
        for ours, message in held[start:end]:
            ours.send(message)
        expect(page.locator(".typed-speed")).to_have_value(speed)
        assert (slider.input_value(), years.input_value()) == ("8.97", "3")
    assert not any("speed" in message or '"value"' in message for message in said), "nothing is sent back"
    page.close()


def test_a_click_while_the_page_is_still_loading_counts(browser, demo_address):
    page, frames, held = browser.new_page(), [], []

    def between(ours):
        server = ours.connect_to_server()

        def forward(frame):
            frames.append(frame)
            if len(frames) == 3:  # A whole message.
                message, frames[:] = list(frames), []
                for part in message:
                    held.append((server, part)) if "document_ready" in frame else server.send(part)
                announce(page, frame)

        ours.on_message(forward)

    page.route_web_socket(re.compile("/ws"), between)
    with page.expect_console_message(lambda frame: "document_ready" in frame.text, timeout=150_000):
        page.goto(f"{demo_address}?page=overview")
    with page.expect_console_message(lambda frame: '"fatigue"' in frame.text):
        page.locator("nav button", has_text="Fatigue").click()
    for server, frame in held:
        server.send(frame)
    expect(page.locator(".slot-dels")).to_contain_text("10260")
    page.context.close()
