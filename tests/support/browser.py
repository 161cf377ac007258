"""Checks on a Playwright page."""

from axe_playwright_python.sync_playwright import Axe


def wait_for_panels(page):
    """Until there is a panel, and every panel is drawn."""
    page.wait_for_function(
        """() => {
            const panels = [...document.querySelectorAll("[data-panel]")];
            return panels.length > 0 && panels.every((panel) => panel.ariaBusy === "false");
        }"""
    )


def assert_accessible(page):
    """Fails on what axe-core calls serious or critical."""
    findings = [
        f"{violation['id']} at {node['target']}: {node.get('failureSummary', violation['help'])}"
        for violation in Axe().run(page).response["violations"]
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"]
    ]
    assert not findings, "\n".join(findings)
