"""Where the bundled scenarios are. Their folder is never imported: users have a `scenarios.py`."""

from pathlib import Path

FOLDER = Path(__file__).parents[2] / "scenarios"
