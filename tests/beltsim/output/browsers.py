"""Chromium and Firefox behind one small face, for checks that should hold in both."""

import base64
import json
import re
import shutil
import subprocess
from contextlib import contextmanager
from urllib.request import ProxyHandler, Request, build_opener

import pytest


class Chromium:
    def __init__(self, browser):
        self._page = browser.new_page()

    def open(self, folder, width, height=768):
        self._page.set_viewport_size({"width": width, "height": height})
        self._page.goto((folder / "report.html").as_uri())

    def call(self, function):
        return self._page.evaluate(function)

    def pdf(self):
        return self._page.pdf(prefer_css_page_size=True)


class Firefox:
    """Through geckodriver. Its window is never narrower than about 500 px."""

    def __init__(self, address, program):
        self._address = address
        options = {"binary": program, "args": ["-headless"]}
        wanted = {"capabilities": {"alwaysMatch": {"moz:firefoxOptions": options}}}
        self._address += "/" + self._ask("", wanted)["sessionId"]

    def open(self, folder, width, height=768):
        self._ask("/window/rect", {"width": width, "height": height})
        self._ask("/url", {"url": (folder / "report.html").as_uri()})

    def call(self, function):
        return self._ask("/execute/sync", {"script": f"return ({function})()", "args": []})

    def pdf(self):
        return base64.b64decode(self._ask("/print", {"page": {"width": 21, "height": 29.7}}))

    def close(self):
        self._ask("", None, "DELETE")

    def _ask(self, path, body, method="POST"):
        data = None if body is None else json.dumps(body).encode()
        request = Request(self._address + path, data, method=method)
        request.add_header("Content-Type", "application/json")
        with build_opener(ProxyHandler({})).open(request, timeout=120) as answer:
            return json.load(answer)["value"]


@contextmanager
def firefox():
    driver = shutil.which("geckodriver")
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    if not (driver and program):
        pytest.skip("Firefox and geckodriver are not both on the PATH")
    command = [driver, "--port", "0", "--websocket-port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        try:
            listening = re.search(r"Listening on (\S+)", process.stdout.readline().decode())
            opened = Firefox(f"http://{listening[1]}/session", program)
            yield opened
            opened.close()
        finally:
            process.terminate()
