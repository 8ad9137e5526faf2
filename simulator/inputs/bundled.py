"""Where the bundled scenarios are. Their folder is never imported: users have a `scenarios.py`.

Stored scenarios name its data files, so one that was released stays, unchanged.
"""

from pathlib import Path

FOLDER = Path(__file__).parents[2] / "scenarios"
