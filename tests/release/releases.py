"""The releases that have been recorded here, each in a folder named by its version."""

from pathlib import Path

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/inputs"))
