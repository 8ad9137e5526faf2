"""The bundled scenarios and their data."""

from pathlib import Path

FOLDER = Path(__file__).parent
