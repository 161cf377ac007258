"""Checks on a Playwright page."""

from axe_playwright_python.sync_playwright import Axe

from support.drawn import settle


def wait_for_panels(page):
    """Until there is a panel, and every panel is drawn."""
    page.wait_for_function(
        """() => {
            const panels = [...document.querySelectorAll("[data-panel]")];
            return panels.length > 0 && panels.every((panel) => panel.ariaBusy === "false");
        }"""
    )


def accessibility_faults(page, only=None):
    """All that axe-core finds, however minor. `only` lists the rules to try."""
    # What is busy is dimmed, and a colour on its way to another may lack contrast.
    page.wait_for_function(
        """() => !document.querySelector("[aria-busy=true]")
            && !document.getAnimations().some((each) => each instanceof CSSTransition)"""
    )
    if not page.evaluate("'axe' in window"):
        page.evaluate(Axe().axe_script)
    return page.evaluate(
        """async (rules) => {
            const { violations } = await axe.run({ resultTypes: ["violations"], ...rules });
            return violations.flatMap(({ id, nodes }) =>
                nodes.map((at) => `${at.impact}: ${id} at ${at.target}: ${at.failureSummary}`));
        }""",
        only and {"runOnly": only},
    )


def assert_accessible(page):
    """Fails on what axe-core calls serious or critical."""
    faults = [f for f in accessibility_faults(page) if f.startswith(("serious", "critical"))]
    assert not faults, "\n".join(faults)


def assert_suits_a_dark_phone(page):
    page.get_by_role("button", name="Use the dark theme").click()
    page.set_viewport_size({"width": 390, "height": 844})
    settle(page)
    assert_accessible(page)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert page.locator("#views").evaluate("(tabs) => tabs.scrollWidth <= tabs.clientWidth")
