"""Finds Chromium or, run as a module, installs it."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

NAMES = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
)


def find(playwright):
    names = (os.environ.get("NIDO_CHROMIUM", ""), *NAMES, playwright.chromium.executable_path)
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright):
    path = find(playwright)
    assert path, "Chromium was not found. ./run test installs it; NIDO_CHROMIUM names another."
    return playwright.chromium.launch(executable_path=path, args=["--disable-quic"])


def install():
    with sync_playwright() as playwright:
        if not find(playwright) and os.geteuid() == 0 and Path("/etc/debian_version").exists():
            quiet = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
            subprocess.run(["apt-get", "update", "-qq"], env=quiet)
            subprocess.run(
                ["apt-get", "install", "-y", "-qq", "--no-install-recommends", "chromium", "fonts-dejavu-core"],
                env=quiet,
            )
        if not find(playwright):
            subprocess.run([sys.executable, "-m", "playwright", "install", "--no-shell", "chromium"], check=True)


if __name__ == "__main__":
    install()
