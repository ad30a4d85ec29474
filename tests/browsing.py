"""Driving JupyterLab in Chromium, for tests and benchmarks."""

import shutil
from contextlib import contextmanager

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
# Resolves with the milliseconds from the next key press until the cell holds a new picture.
STOPWATCH = """cell => {
  const pictures = () => [...cell.querySelectorAll("img")];
  const shown = () => pictures().filter(i => i.complete).map(i => i.src).join();
  const before = shown();
  window.lap = new Promise(done => addEventListener("keydown", () => {
    const start = performance.now();
    const look = () => {
      const took = performance.now() - start;
      if (shown() && shown() !== before) done(took);
      else if (took > 20000) done(null);
      else setTimeout(look, 2);
    };
    look();
  }, {capture: true, once: true}));
}"""


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)


def opened(browser, server, notebook):
    page = browser.new_page(viewport={"width": 1400, "height": 1100})
    page.set_default_timeout(120_000)
    page.goto(f"{server['url']}doc/tree/{notebook}?reset&token={server['token']}")
    # The toolbar's indicator reads idle before there is a kernel, and cells run then are dropped.
    page.wait_for_selector("#jp-main-statusbar :text('(ipykernel) | Idle')")
    return page


def run_all(page):
    page.click(".lm-MenuBar-itemLabel:text-is('Run')")
    page.click(".lm-Menu-itemLabel:text-is('Run All Cells')")
    page.wait_for_selector(".noUi-handle", state="attached")
    page.wait_for_function(
        "() => [...document.querySelectorAll('.jp-InputPrompt')]"
        ".every(prompt => !prompt.textContent.includes('*'))"
    )
    page.wait_for_timeout(1000)


def explorer_cells(page):
    return page.locator(".jp-CodeCell:has(.noUi-handle)").all()


def nudge(page, cell, handle):
    """Moves a slider one stop. Gives the milliseconds until its picture changed, or None."""
    at_the_end = handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax")
    handle.focus()
    cell.evaluate(STOPWATCH)
    page.keyboard.press("ArrowLeft" if at_the_end else "ArrowRight")
    return page.evaluate("window.lap")


def close(page, server, notebook):
    """Closes the page and stops the notebook's kernel."""
    address, token = f"{server['url']}api/sessions", {"token": server["token"]}
    page.goto("about:blank")
    for session in page.request.get(address, params=token).json():
        if session["path"] == notebook:
            page.request.delete(f"{address}/{session['id']}", params=token)
    page.close()
