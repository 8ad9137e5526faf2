"""The extension that is compiled at installation, if there is a compiler.

Whatever uses `core` has a plain path too, which gives the same figures more slowly. The variable
RELAYSIM_SOLVER=highs takes that path although the extension is there.
"""

import os
from importlib import import_module
from typing import Any


def _load() -> Any:
    if os.environ.get("RELAYSIM_SOLVER") == "highs":
        return None
    try:
        return import_module(f"{__name__}.core")
    except ImportError:
        return None


core: Any = _load()
"""The extension's module, or None."""


def solver_name() -> str:
    """The solver of equation 3 in this process: "compiled" or "highs"."""
    return "compiled" if core else "highs"
