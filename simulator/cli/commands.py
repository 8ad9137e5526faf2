"""The commands."""

import itertools
import re
import sys
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from simulator.cli.console import print_table, progress_bar
from simulator.inputs.errors import BadValue, InputError, quoted, suggestion
from simulator.inputs.values import choice, quantity
from simulator.results import headlines, rows

if TYPE_CHECKING:
    from simulator.scenario.model import Scenario

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)

Source = Annotated[str, Argument(metavar="SCENARIO", help="A YAML file, or a bundled name.")]
Sets = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Override a key, as in --set relays.count=2."),
]
Force = Annotated[bool, Option("--force", help="Replace earlier results in the folder.")]
Out = Annotated[
    Path | None, Option("--out", "-o", metavar="DIR", help="By default, a fresh folder in runs/.")
]
Picture = Annotated[
    Path | None, Option("--out", "-o", metavar="FILE", help="A .png, .svg or .pdf file.")
]


@app.callback(invoke_without_command=True)
def _main(
    show_version: Annotated[bool, Option("--version", help="Show the version.")] = False,
) -> None:
    """Simulate an optical backbone that moves, and the mobile relays that relieve it.

    Start with: relaysim run patrol
    """
    if show_version:
        print(f"relaysim {version('relaysim')}")
        raise typer.Exit


@app.command()
def run(
    source: Source,
    out: Out = None,
    sets: Sets = None,
    no_plot: Annotated[bool, Option("--no-plot", help="Draw no picture.")] = False,
    force: Force = False,
) -> None:
    """Simulate a scenario, write its run folder and print a summary."""
    from simulator import runner

    scenario = _load(source, sets)
    folder, end = out or _fresh(scenario.settings.name), scenario.settings.duration
    try:
        with progress_bar("Simulating") as show:
            result = runner.run(
                scenario, folder, force=force, plot=not no_plot, progress=lambda t: show(t, end)
            )
    except KeyboardInterrupt:
        print(f"interrupted; the rows so far are in {folder}", file=sys.stderr)
        raise
    summary = result.summary
    print(headlines.title(summary))
    print_table(
        [("", "with relays", "without"), *headlines.table(summary)], headlines.notes(summary)
    )
    print(f"Results: {folder}" + ("" if no_plot else f"\nPlot:    {folder / 'congestion.png'}"))


@app.command()
def plot(
    folders: Annotated[list[Path], Argument(metavar="DIR...", help="Run folders.")],
    out: Picture = None,
    kind: Annotated[str, Option("--format", metavar="png|svg|pdf", help="Without -o.")] = "png",
) -> None:
    """Draw from saved files. Several runs are overlaid, into comparison.png by default."""
    from simulator.results.folder import RunFolder
    from simulator.results.plots.series import plot_runs

    kind = choice(kind, rows.PICTURE_FORMATS, "format")
    default = folders[0] / f"congestion.{kind}" if len(folders) == 1 else Path(f"comparison.{kind}")
    plot_runs([RunFolder(folder) for folder in folders], out or default)
    print(out or default)


@app.command()
def check(source: Source, sets: Sets = None) -> None:
    """Validate a scenario and its files, and say what was understood."""
    from simulator.cli.describe import understood

    scenario = _load(source, sets)
    print(f"{scenario.settings.name}: valid")
    print_table(understood(scenario))


@app.command()
def scenarios(name: Annotated[str | None, Argument(help="Print this one.")] = None) -> None:
    """List the bundled scenarios, or print one to start from."""
    from simulator.scenario.load import bundled

    texts = {key: path.read_text(encoding="utf-8") for key, path in bundled().items()}
    if name is None:
        print_table([(key, text.partition("\n")[0].lstrip("# ")) for key, text in texts.items()])
    elif name in texts:
        print(texts[name], end="")
    else:
        raise InputError(f"no bundled scenario is named {quoted(name)}; {suggestion(name, texts)}")


@app.command()
def place(
    source: Source,
    at: Annotated[str, Option(metavar="T", help="The moment, such as 600 or 10min.")] = "0",
    out: Picture = None,
    sets: Sets = None,
) -> None:
    """Compare all algorithms on one moment, and draw a map (NAME-map.png by default)."""
    from simulator.cli.describe import side_by_side
    from simulator.studies.snapshot import Comparison

    scenario = _load(source, sets)
    time, end = quantity(at, "time"), scenario.settings.duration
    if not 0 <= time <= end:
        raise InputError(f"--at: must be from 0 to the duration, {end:g} s, got {quoted(at)}")
    comparison = Comparison(scenario, time)
    out = out or Path(f"{_file_name(scenario.settings.name)}-map.png")
    comparison.draw(out)
    print(comparison.title)
    print_table(*side_by_side(comparison, scenario.ids))
    print(f"Map: {out}")


def _load(source: str, sets: list[str] | None) -> "Scenario":
    from simulator.scenario.document import parse_value
    from simulator.scenario.load import load_scenario

    overrides = {}
    for text in sets or ():
        key, equals, value = text.partition("=")
        try:
            if not equals:
                raise BadValue("expected KEY=VALUE, such as relays.count=2")
            overrides[key] = parse_value(value)
        except BadValue as error:
            raise InputError(f"--set {quoted(text)}: {error}") from None
    return load_scenario(source, overrides)


def _file_name(name: str) -> str:
    return re.sub(r"[^\w-]+", "-", name).strip("-")[:50] or "run"


def _fresh(name: str) -> Path:
    """Made at once, so that two runs that start together get a folder each."""
    for number in itertools.count(1):
        folder = Path("runs", _file_name(name) + f"-{number}" * (number > 1))
        try:
            folder.mkdir(parents=True)
        except FileExistsError:
            continue
        break
    return folder
