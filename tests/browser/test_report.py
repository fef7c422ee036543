"""The Report page, and its HTML opened from a file."""

from playwright.sync_api import expect

from loadlens.dashboard.style.text import figure
from support.campaigns import Mixed


def test_one_click_gives_the_ticked_report_which_opens_offline(tmp_path, serve, visit, browser):
    mixed = Mixed(tmp_path)
    left_out = "".join(f"&omit={name}" for name in ("statistics", "extremes", "basis"))
    screen = visit(f"page=report&years=25{left_out}", serve(mixed.path))
    screen.row("report_sections", "Load spectra").get_by_role("checkbox").click()
    screen.row("report_sensors", "Blade").get_by_role("checkbox").click()
    screen.page.wait_for_url("**omit=spectra**")
    screen.page.wait_for_url("**sensors=Mx**")
    screen.row("report_elements", "Lifetime DELs").click()
    load = figure(mixed.lifetime_del("My", 4, years=25))
    expect(screen.cell("report_element", "My", "DEL")).to_have_text(load)
    assert screen.download("report_element", "Word").suggested_filename == "Lifetime_DELs.docx"
    screen.download("whole_report", "HTML").save_as(tmp_path / "report.html")
    expect(screen.card("whole_report")).to_contain_text("book_report.html is made")

    with browser.new_context(offline=True) as offline:
        page, faults = offline.new_page(), []
        page.on("request", lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto((tmp_path / "report.html").as_uri())
        expect(page.locator("h3")).to_have_text(["3.1 Base", "4.1 Mx", "4.2 My"])
        expect(page.locator("section", has_text="Lifetime DELs").last).to_contain_text(load)
        chart = page.locator("section", has_text="Short-term DEL against wind speed – My").locator(".chart")
        chart.scroll_into_view_if_needed()
        chart.locator("canvas").first.wait_for()
        where = chart.evaluate("""async (chart) => {
          const view = Bokeh.index.roots.find((own) => chart.contains(own.el))
          await view.ready
          const {x, y, tip0} = view.model.renderers[1].data_source.data
          const box = view.canvas_view.el.getBoundingClientRect()
          return [box.x + view.frame.x_scale.compute(x[0]), box.y + view.frame.y_scale.compute(y[0]), tip0[0]]
        }""")
        page.mouse.move(*where[:2], steps=3)
        expect(page.locator(".bk-tooltip-content").first).to_contain_text(where[2])
        assert not faults
