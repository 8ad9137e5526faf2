"""The commands that read a saved folder."""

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
    plot_runs([RunFolder(folder) for folder in folders], out or default)
    print(out or default)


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
    kind: Annotated[str, Option("--format", metavar="ns2", help="ns-3 reads it too.")] = "ns2",
    shift: Annotated[bool, Option("--shift", help="Move every coordinate above 0.")] = False,
) -> None:
    """Write run.ns_movements: the motion of the nodes, then the relays."""
    from simulator.results.export import export_ns2
    from simulator.results.folder import RunFolder

    choice(kind, ["ns2"], "format")
    out = out or folder / rows.EXPORT
    export_ns2(RunFolder(folder), out, shift)
    print(out)
