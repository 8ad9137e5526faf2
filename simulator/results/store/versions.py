"""The versions of the code that bears on the numbers."""

import hashlib
import logging
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

_LIBRARIES = (
    *("highspy", "llvmlite", "metar", "networkx", "numba", "numpy", "openpyxl", "pynmea2"),
    *("pyproj", "rasterio", "scipy", "shapely", "simpy", "tzdata"),
)


@cache
def versions() -> Mapping[str, str]:
    """The installed versions by distribution name, and under "solver" which one serves."""
    from importlib import metadata

    from placement.routing import solver_name

    # The running code's own, as the metadata of an editable install can lag behind it.
    found = {"relaysim": import_module("simulator").__version__, "solver": solver_name()}
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


@cache
def source_digest() -> str:
    """A short digest of relaysim's source, which tells apart checkouts of one version number."""
    root, digest = Path(__file__).parents[3], hashlib.sha256()
    files = [file for name in ("placement", "simulator") for file in (root / name).rglob("*.p*")]
    for file in sorted(files, key=Path.as_posix):
        # The stem of an editor's or a file manager's leftover is no identifier.
        if file.suffix in (".py", ".pyx", ".pxi") and file.stem.isidentifier():
            digest.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


def differences(theirs: Mapping[str, str], here: str) -> str:
    """The versions that differ from this machine's, as in "numpy 2.1 (`here` 2.2)"."""
    ours = versions()
    return ", ".join(
        f"{name} {theirs.get(name, 'absent')} ({here} {ours.get(name, 'absent')})"
        for name in sorted({*theirs, *ours})
        if theirs.get(name) != ours.get(name)
    )


def on_resuming(folder: Path, saved: Mapping[str, Any]) -> dict[str, Any]:
    """What the record must say of other versions that had a part. Gives notice of a change."""
    before = saved.get("versions") or {}
    earlier = saved.get("earlier_versions", [])
    if changes := differences(before, "now"):
        logging.getLogger("relaysim").warning(
            f"{folder}: resumes results from other versions: "
            f"{changes if before else 'an earlier relaysim, which did not record them'}; "
            "pass --force to run all afresh"
        )
        earlier = [*earlier, before]
    return {"earlier_versions": earlier} if earlier else {}
