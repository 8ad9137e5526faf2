"""The versions of the code that bears on the numbers."""

import logging
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

_LIBRARIES = (
    *("highspy", "llvmlite", "networkx", "numba", "numpy", "openpyxl", "pynmea2"),
    *("pyproj", "rasterio", "scipy", "shapely", "simpy", "tzdata"),
)


@cache
def versions() -> Mapping[str, str]:
    """By distribution name. No library is imported for it."""
    from importlib import metadata

    # The running code's own, as the metadata of an editable install can lag behind it.
    found = {"relaysim": import_module("simulator").__version__}
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


def on_resuming(folder: Path, saved: Mapping[str, Any]) -> dict[str, Any]:
    """What the record must say of other versions that had a part. Gives notice of a change."""
    before, now = saved.get("versions") or {}, versions()
    earlier = saved.get("earlier_versions", [])
    if before != now:
        changes = ", ".join(
            f"{name} {before.get(name, 'absent')} (now {now.get(name, 'absent')})"
            for name in sorted({*before, *now})
            if before.get(name) != now.get(name)
        )
        logging.getLogger("relaysim").warning(
            f"{folder}: resumes results from other versions: "
            f"{changes if before else 'an earlier relaysim, which did not record them'}; "
            "pass --force to run all afresh"
        )
        earlier = [*earlier, before]
    return {"earlier_versions": earlier} if earlier else {}
