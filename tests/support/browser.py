"""Headless Chromium on a local page, driven over a pipe: it opens no port and calls no host."""

import itertools
import json
import os
import select
import shutil
import subprocess

import pytest

NAMES = ("chromium", "chromium-browser", "google-chrome")
FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--remote-debugging-pipe",
]
KEY_CODES = {"Tab": 9, "Enter": 13, "ArrowLeft": 37, "ArrowRight": 39, "ArrowDown": 40}
PATIENCE_SECONDS = 120
SETTLED = """new Promise((done) => {
  const check = () => document.querySelector("[aria-busy]") ? setTimeout(check, 10) : done();
  setTimeout(check, 50);
})"""


class Browser:
    def __init__(self, profile):
        program = next(filter(None, map(shutil.which, NAMES)), None)
        if program is None:
            pytest.skip("Chromium is not on PATH")
        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
        command = [program, *FLAGS, *as_root, f"--user-data-dir={profile}"]
        # Chromium reads commands on descriptor 3 and answers on 4.
        self.process = subprocess.Popen(
            ["sh", "-c", 'exec "$@" 3<&0 4>&1 0</dev/null 1>&2', "sh", *command],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
        )
        self.events = []
        self._numbers, self._unread, self._session = itertools.count(1), b"", {}
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Runtime", "Network", "Log"):
            self.call(f"{domain}.enable")

    def open(self, page, width=1280, height=900, address=""):
        self.events.clear()
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.call("Emulation.setDeviceMetricsOverride", **size)
        if address:
            # From the same file, the browser would only follow the address and load nothing.
            self._load("Page.navigate", url="about:blank")
        self._load("Page.navigate", url=page.as_uri() + address)

    def reload(self):
        self._load("Page.reload")

    def paste(self, page):
        """Opens the present address afresh, as one would who was sent it."""
        address, size = self.value("[location.hash, [innerWidth, innerHeight]]")
        self.open(page, *size, address=address)

    def _load(self, method, **params):
        loads = len(self.seen("Page.loadEventFired"))
        self.call(method, **params)
        while len(self.seen("Page.loadEventFired")) == loads:
            self.events.append(self._receive())
        self.act("")

    def centre(self, selector):
        """Of the first visible element that fits, once it is on the screen."""
        return self.value(f"""{{
            const found = [...document.querySelectorAll({json.dumps(selector)})]
                .find((element) => element.checkVisibility());
            found.scrollIntoView({{ block: "nearest" }});
            const box = found.getBoundingClientRect();
            new Promise((done) => requestAnimationFrame(
                () => done({{ x: box.x + box.width / 2, y: box.y + box.height / 2 }})));
        }}""")

    def hover(self, selector):
        place = self.centre(selector)
        self.call("Input.dispatchMouseEvent", type="mouseMoved", **place)
        self.act("")
        return place

    def click(self, selector):
        place = self.hover(selector)
        for kind in ("mousePressed", "mouseReleased"):
            self.call("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1, **place)
        self.act("")

    def press(self, *keys):
        """Each a character, or the name of a key such as `Enter`."""
        for key in keys:
            typed = {"text": key} if len(key) == 1 else {"windowsVirtualKeyCode": KEY_CODES[key]}
            typed |= {"text": "\r"} if key == "Enter" else {}
            self.call("Input.dispatchKeyEvent", type="keyDown", key=key, **typed)
            self.call("Input.dispatchKeyEvent", type="keyUp", key=key)
        self.act("")

    def text(self, selector="body"):
        """What the visible elements that fit show, with single spaces."""
        found = f"[...document.querySelectorAll({json.dumps(selector)})]"
        shown = self.value(f"{found}.filter(e => e.checkVisibility()).map(e => e.innerText)")
        return " ".join(" ".join(shown).split())

    def value(self, expression):
        reply = self.call(
            "Runtime.evaluate", expression=expression, awaitPromise=True, returnByValue=True
        )
        assert "exceptionDetails" not in reply, reply
        return reply["result"].get("value")

    def act(self, statements):
        """Runs `statements` and waits until the tables have caught up."""
        self.value(f"{{ {statements} }}; {SETTLED}")

    def seen(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]

    def call(self, method, **params):
        number = next(self._numbers)
        message = {"id": number, "method": method, "params": params} | self._session
        self.process.stdin.write(json.dumps(message).encode() + b"\0")
        while (reply := self._receive()).get("id") != number:
            self.events.append(reply)
        assert "error" not in reply, reply
        return reply["result"]

    def close(self):
        self.process.terminate()
        self.process.communicate()

    def _receive(self):
        while b"\0" not in self._unread:
            ready, _, _ = select.select([self.process.stdout], [], [], PATIENCE_SECONDS)
            chunk = self.process.stdout.read(1 << 20) if ready else b""
            assert chunk, "Chromium stopped answering"
            self._unread += chunk
        message, self._unread = self._unread.split(b"\0", 1)
        return json.loads(message)
