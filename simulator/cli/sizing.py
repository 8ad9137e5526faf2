"""The command that finds the number of relays."""

import shlex
from typing import TYPE_CHECKING, Annotated

from typer import Option

from simulator.cli.console import print_table, progress_bar
from simulator.cli.simulate import (
    Force,
    Jobs,
    KeepInputs,
    Resumable,
    Scheduler,
    Sets,
    Source,
    if_interrupted,
    load,
)
from simulator.inputs import limits
from simulator.inputs.errors import InputError
from simulator.results import headlines
from simulator.results.rows import SCENARIO

if TYPE_CHECKING:
    from simulator.scenario.model import Scenario

Most = Annotated[
    int | None,
    Option(
        min=0,
        max=limits.RELAYS.most,
        metavar="N",
        help="The most relays to try: by default 20, or with batteries at least 40.",
    ),
]


def size(
    source: Source,
    out: Resumable,
    most: Most = None,
    sets: Sets = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    force: Force = False,
    keep_inputs: KeepInputs = False,
) -> None:
    """Find the least number of relays that meets the scenario's target."""
    from simulator.results.sweeps import SIZE_PLOT, SweepFolder, with_interval
    from simulator.studies import sizing

    scenario = _load(source, sets or [], most)
    with if_interrupted("the same command resumes"), progress_bar("Running") as show:
        result = sizing.size(
            scenario,
            out,
            most=most,
            jobs=jobs,
            scheduler=scheduler,
            force=force,
            keep_inputs=keep_inputs,
            progress=show,
        )
    print(f"{scenario.settings.name}: {result.answer}")
    has_posts = "posts" in result.tried[0]
    rows = [("Relays", *["Posts"] * has_posts, "Availability", "Outages", "Longest outage")]
    for row in SweepFolder(out).summary:
        best = result.tried[row["relays.count"]]
        if "relays.posts" in row and row["relays.posts"] != best["posts"]:
            continue
        fleet = [str(best[key]) for key in ("relays", "posts") if key in best]
        share = with_interval(row, "availability", result.target["availability"])
        longest = headlines.span(row["longest_outage_s"]) if row["outages"] else ""
        rows.append((*fleet, share, f"{round(row['outages'], 1):,g}", longest))
    means = f"Means of {result.replications} runs each, with 95% intervals."
    print_table(rows, [means] if result.replications > 1 else [])
    if result.obstacles:
        largest = headlines.counted(result.tried[-1]["relays"], "relay")
        print(f"What stands in the way, with up to {largest}:")
    for obstacle in result.obstacles:
        share = obstacle["share"] and f" (About {obstacle['share']:.0%} of the time in outage.)"
        print(f"  {obstacle['message']}{share or ''}")
    print(f"Results: {out}\nPlot:    {out / SIZE_PLOT}")
    print(f"Next:    relaysim run {shlex.quote(str(out / SCENARIO))}")


def _load(source: str, sets: list[str], most: int | None) -> "Scenario":
    """The scenario's own count plays no part, so a failure may name any relay."""
    from simulator.studies.sizing.airframes import MOST_AIRFRAMES

    try:
        return load(source, [*sets, f"relays.count={limits.RELAYS.most}"])
    except InputError as error:
        if limits.SORTIES.unit not in str(error):
            raise
    # So many would pass the limit on flights, which only those that are tried must keep to.
    return load(source, [*sets, f"relays.count={MOST_AIRFRAMES if most is None else most}"])
