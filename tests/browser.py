"""Opens a page in real Chromium, and notes what it logs and asks for."""

import shutil
from contextlib import contextmanager
from dataclasses import dataclass, field

import pytest

FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@contextmanager
def chromium():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        pytest.skip("needs Chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield browser
        browser.close()


@dataclass
class Visit:
    page: object
    complaints: list = field(default_factory=list)
    requests: list = field(default_factory=list)


@contextmanager
def visit(browser, path, width=1100, **options):
    """The page once every chart is drawn. It is offline, and `requests` leaves out the page itself."""
    context = browser.new_context(viewport={"width": width, "height": 900}, offline=True, **options)
    seen, address = Visit(context.new_page()), path.resolve().as_uri()

    def logged(message):
        if message.type in ("error", "warning"):
            seen.complaints.append(message.text)

    def asked(request):
        if request.url != address and not request.url.startswith(("data:", "blob:")):
            seen.requests.append(request.url)

    seen.page.on("console", logged)
    seen.page.on("pageerror", lambda error: seen.complaints.append(str(error)))
    seen.page.on("request", asked)
    seen.page.goto(address, timeout=120_000)
    seen.page.wait_for_selector("body[data-drawn]", timeout=120_000)
    yield seen
    context.close()
