"""Records a release in a folder of its own. README.md says how to run it against that release's checkout."""

import argparse
import os
import tempfile
from importlib import import_module
from pathlib import Path

import django

import observatory

FOLDER = Path(__file__).parent / observatory.__version__


def record_inputs():
    import_module(".simulate", __package__).write_inputs(FOLDER / "inputs")


def record_surface():
    from .surface import SECTIONS, listing

    (FOLDER / "surface").mkdir(exist_ok=True)
    for name, items in SECTIONS.items():
        (FOLDER / "surface" / f"{name}.txt").write_text(listing.render(items(FOLDER / "inputs")), encoding="utf-8")


def main():
    steps = {"inputs": record_inputs, "surface": record_surface}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("steps", nargs="+", choices=steps)
    chosen = parser.parse_args().steps
    with tempfile.TemporaryDirectory(prefix="nido-release-") as home:
        os.environ |= {"NIDO_HOME": home, "DJANGO_SETTINGS_MODULE": "observatory.settings"}
        for name in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(name, None)
        django.setup()
        for name in chosen:
            steps[name]()


if __name__ == "__main__":
    main()
