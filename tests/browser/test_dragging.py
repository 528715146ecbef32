"""Sliders under a mouse, a keyboard and a finger, and as a screen reader meets them."""

import re

import pytest
from playwright.sync_api import expect

import epikit as ek

PHONE = {"viewport": {"width": 375, "height": 700}, "has_touch": True, "is_mobile": True}
PIXELS = "async image => [...new Uint8Array(await (await fetch(image.src)).arrayBuffer())]"
# A link that holds back what the page sends until the test lets it through.
SLOW_LINK = """
const send = WebSocket.prototype.send;
WebSocket.prototype.send = function (message) {
    window.waiting ? waiting.push(() => send.call(this, message)) : send.call(this, message);
};"""


@pytest.fixture(scope="module")
def site(serve):
    return serve("present")


def open_lesson(page, site, lesson="02_risk_perception"):
    """The first explorer, once it is alive."""
    page.goto(f"{site}voila/render/notebooks/{lesson}.ipynb")
    explorer = page.locator(".epikit-explorer").first
    expect(explorer.locator("img[alt]")).to_be_visible()
    expect(page.locator(".still:visible")).to_have_count(0)
    explorer.evaluate("box => box.scrollIntoView()")
    return explorer


def at(explorer, r0):
    """Where R0 lies on the track of lesson 2's first explorer."""
    box = explorer.locator(".noUi-base").bounding_box()
    return {"x": box["x"] + box["width"] * (r0 - 0.5) / 2.5, "y": box["y"] + box["height"] / 2}


def assert_at_rest(explorer, r0):
    """The alt text changes only with a sharp picture, which must be the package's own."""
    expect(explorer.get_by_role("img", name=f"With R0 = {r0} the outbreak")).to_be_visible()
    shown = bytes(explorer.locator("img").evaluate(PIXELS))
    assert shown == ek.explorers.chain_of_infection().set(r0=r0).picture


def test_the_picture_and_the_sentence_follow_a_drag(page, site):
    explorer = open_lesson(page, site)
    page.mouse.move(**at(explorer, 2))
    page.mouse.down()
    for r0 in (1.5, 0.8, 2.8):
        page.mouse.move(**at(explorer, r0))
        expect(explorer.get_by_text(f"Ten cases infect {10 * r0:.0f} people")).to_be_visible()
        assert bytes(explorer.locator("img").evaluate(PIXELS))[6:10] == b"JFIF"
    page.mouse.up()
    assert_at_rest(explorer, 2.8)


def test_on_a_slow_link_nothing_queues_and_the_newest_position_wins(page, site):
    page.add_init_script(SLOW_LINK)
    explorer = open_lesson(page, site)
    explorer.locator("img").evaluate("i => { window.shown = 0; i.onload = () => shown++ }")
    page.mouse.move(**at(explorer, 2))
    page.evaluate("window.waiting = []")
    page.mouse.down()
    for tenths in range(19, 6, -1):
        page.mouse.move(**at(explorer, tenths / 10))
        expect(explorer.locator(".widget-readout")).to_have_text(f"{tenths / 10}")
    page.mouse.up()
    page.evaluate("const all = waiting; waiting = null; all.forEach(send => send())")
    assert_at_rest(explorer, 0.7)
    assert page.evaluate("shown") <= 3  # the first move, the release, and the last move


def test_a_slider_moves_by_keyboard(page, site):
    explorer = open_lesson(page, site)
    explorer.get_by_role("slider", name="R0: people infected by each case").focus()
    for _ in range(4):  # All but the first are repeats, as when a key is held.
        page.keyboard.down("ArrowLeft")
    page.keyboard.up("ArrowLeft")
    assert_at_rest(explorer, 1.6)


@pytest.mark.parametrize("page", [PHONE], indirect=True)
def test_a_finger_drags_on_a_phone_with_the_picture_in_view(page, site):
    explorer, screen = open_lesson(page, site), page.context.new_cdp_session(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375

    def touch(kind, *places):
        points = [at(explorer, r0) for r0 in places]
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    touch("touchStart", 2)
    for r0 in (1.5, 0.9):
        touch("touchMove", r0)
        expect(explorer.get_by_text(f"Ten cases infect {10 * r0:.0f} people")).to_be_attached()
    expect(explorer.locator("img")).to_be_in_viewport(ratio=0.95)
    touch("touchEnd")
    assert_at_rest(explorer, 0.9)


@pytest.mark.parametrize("lesson", ["03_branching", "06_your_outbreak"])
def test_every_control_and_picture_has_a_name(page, site, lesson):
    open_lesson(page, site, lesson)
    expect(page.locator("img:not([alt]), img[alt='']")).to_have_count(0)
    expect(page.locator("[role=slider]:not([aria-label]), select:not([aria-label])")).to_have_count(
        0
    )
    tree = page.context.new_cdp_session(page).send("Accessibility.getFullAXTree")["nodes"]
    roles = {"slider", "combobox", "checkbox", "button", "textbox", "image"}
    controls = [node for node in tree if node.get("role", {}).get("value") in roles]
    assert len(controls) > 20
    assert [node["role"] for node in controls if not node["name"]["value"]] == []


def test_a_fitted_value_between_two_stops_is_not_rounded_by_the_browser(page, site):
    open_lesson(page, site, "01_growth_curves")
    explorer, expected = page.locator(".epikit-explorer").nth(1), ek.explorers.fit_by_hand()
    explorer.get_by_role("button", name="Let the computer try").click()
    expected.buttons["Let the computer try"].click()
    expect(explorer.get_by_text(expected.sentence)).to_be_visible()
    explorer.get_by_role("slider", name="Final size").press("ArrowRight")
    expected.set(final_size=round(expected.values["final_size"], -1) + 10)
    expect(explorer.get_by_text(expected.sentence)).to_be_visible()


def test_a_typed_number_is_read_as_it_was_meant(page, site):
    first = open_lesson(page, site)
    beds = page.get_by_role("textbox", name="Hospital beds")
    slider = page.get_by_role("slider", name="Hospital beds")
    beds.press("Enter")
    beds.blur()
    expect(beds).to_have_text("1,200")
    meant = {
        "1,500": 1500,
        "2.500": 2500,
        "3 000": 3000,
        "12 beds": 3000,
        "9,000": 5000,
        "900": 900,
    }
    for typed, value in meant.items():
        beds.fill(typed)
        beds.press("Enter")
        beds.blur()
        expect(slider).to_have_attribute("aria-valuenow", re.compile(rf"^{value}(\.0)?$"))
        expect(beds).to_have_text(f"{value:,}")
    vaccinated = page.get_by_role("textbox", name="Vaccinated beforehand")
    vaccinated.fill("60%")
    vaccinated.press("Enter")
    expect(vaccinated).to_have_text("60")
    for typed, r0 in {"1,5": 1.5, "2,500": 2.5}.items():
        first.get_by_role("textbox").first.fill(typed)
        first.get_by_role("textbox").first.blur()
        assert_at_rest(first, r0)
