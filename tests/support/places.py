"""Where the stored samples are."""

from pathlib import Path

FORMAT_1 = Path(__file__).parents[1] / "compatibility/format-1"
