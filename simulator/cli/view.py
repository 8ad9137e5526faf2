"""The commands that read a saved folder."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from simulator.cli.console import progress_bar
from simulator.inputs.errors import InputError
from simulator.inputs.values import choice
from simulator.results import rows

Folder = Annotated[Path, Argument(metavar="DIR", help="A run folder.")]
File = Annotated[Path | None, Option("--out", "-o", metavar="FILE", help="Write here instead.")]


def plot(
    folders: Annotated[list[Path], Argument(metavar="DIR...", help="Runs, or one sweep.")],
    out: File = None,
    kind: Annotated[str, Option("--format", metavar="png|svg|pdf", help="Without -o.")] = "png",
) -> None:
    """Draw from saved files. Several runs are overlaid, into comparison.png."""
    from simulator.results.folder import RunFolder
    from simulator.results.plots.days import plot_days
    from simulator.results.plots.series import plot_runs
    from simulator.results.plots.sweeps import plot_sweep
    from simulator.results.sweeps import SweepFolder

    kind = choice(kind, rows.PICTURE_FORMATS, "format")
    if (folders[0] / rows.SWEEP).is_file():
        if out or folders[1:]:
            raise InputError(f"{folders[0]}: a sweep is plotted alone, into its own folder")
        print(*plot_sweep(SweepFolder(folders[0]), kind), sep="\n")
        return
    default = folders[0] / f"congestion.{kind}" if len(folders) == 1 else Path(f"comparison.{kind}")
    runs = [RunFolder(folder) for folder in folders]
    plot_runs(runs, out or default)
    print(out or default)
    if len(runs) == 1 and runs[0].has_batteries:
        bars = out.with_stem(f"{out.stem}-relays") if out else default.with_stem("relays")
        plot_days(runs[0], bars)
        print(bars)


def report(
    folder: Annotated[Path, Argument(metavar="DIR", help="A run or sweep folder.")],
    out: File = None,
) -> None:
    """Write report.html: one page that works offline, with a replay of the run."""
    from simulator.results.folder import RunFolder
    from simulator.results.report.pages import report_run, report_sweep
    from simulator.results.sweeps import SweepFolder

    out = out or folder / rows.REPORT
    if (folder / rows.SWEEP).is_file():
        report_sweep(SweepFolder(folder), out)
    else:
        with progress_bar("Working out link loads") as show:
            report_run(RunFolder(folder), out, show)
    print(out)


def animate(
    folder: Folder,
    out: File = None,
    frames: Annotated[int, Option(min=1, max=1000, help="Shown ten a second.")] = 120,
    width: Annotated[int, Option(min=200, max=1600, help="In pixels.")] = 640,
) -> None:
    """Write replay.gif: the map over time."""
    from simulator.results.folder import RunFolder
    from simulator.results.plots import animation

    out = out or folder / rows.REPLAY
    with progress_bar("Drawing") as show:
        animation.animate(RunFolder(folder), out, frames, width, show)
    print(out)


def export(
    folder: Folder,
    out: File = None,
    kind: Annotated[
        str | None,
        Option("--format", metavar="geojson|kml|csv|ns2", help="By default as -o ends, or ns2."),
    ] = None,
    shift: Annotated[bool, Option("--shift", help="ns2: move every coordinate above 0.")] = False,
) -> None:
    """Write a map for QGIS or Google Earth, the relays' posts, or motion for ns-2 and ns-3."""
    from simulator.results.exports import geojson, kml, ns2, orders
    from simulator.results.folder import RunFolder

    if kind is None:
        ending = out.suffix[1:].lower() if out else ""
        kind = ending if ending in rows.EXPORTS else "ns2"
    kind = choice(kind, list(rows.EXPORTS), "format")
    if shift and kind != "ns2":
        raise InputError(f"--shift is only for --format ns2, not {kind}")
    out = out or folder / rows.EXPORTS[kind]
    if out.resolve() in [(folder / name).resolve() for name in (*rows.SOURCES, rows.SUMMARY)]:
        raise InputError(f"{out}: is one of the run's own records; choose another name with -o")
    writers: dict[str, Callable[[RunFolder, Path], None]] = {
        "geojson": geojson.export_geojson,
        "kml": kml.export_kml,
        "csv": orders.export_orders,
        "ns2": partial(ns2.export_ns2, shift=shift),
    }
    writers[kind](RunFolder(folder), out)
    print(out)
