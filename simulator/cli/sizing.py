"""The command that finds the number of relays."""

import shlex
from typing import Annotated

from typer import Option

from simulator.cli.console import print_table, progress_bar
from simulator.cli.simulate import (
    Force,
    Jobs,
    Resumable,
    Scheduler,
    Sets,
    Source,
    if_interrupted,
    load,
)
from simulator.inputs import limits
from simulator.results import headlines
from simulator.results.rows import SCENARIO

Most = Annotated[
    int, Option(min=0, max=limits.RELAYS.most, metavar="N", help="The most relays to try.")
]


def size(
    source: Source,
    out: Resumable,
    most: Most = 20,
    sets: Sets = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    force: Force = False,
) -> None:
    """Find the least number of relays that meets the scenario's target."""
    from simulator.results.sweeps import SIZE_PLOT, SweepFolder, with_interval
    from simulator.studies import sizing

    # The scenario's own count plays no part, so a failure may name any relay.
    scenario = load(source, [*(sets or ()), f"relays.count={limits.RELAYS.most}"])
    with if_interrupted("the same command resumes"), progress_bar("Running") as show:
        result = sizing.size(
            scenario, out, most=most, jobs=jobs, scheduler=scheduler, force=force, progress=show
        )
    print(f"{scenario.settings.name}: {result.answer}")
    rows = [("Relays", "Availability", "Outages", "Longest outage")]
    for count, row in enumerate(SweepFolder(out).summary):
        share = with_interval(row, "availability", result.target["availability"])
        longest = headlines.duration(row["longest_outage_s"]) if row["outages"] else ""
        rows.append((str(count), share, f"{round(row['outages'], 1):,g}", longest))
    means = f"Means of {result.replications} runs each, with 95% intervals."
    print_table(rows, [means] if result.replications > 1 else [])
    if result.obstacles:
        print(f"What stands in the way, with up to {headlines.counted(most, 'relay')}:")
    for obstacle in result.obstacles:
        share = obstacle["share"] and f" (About {obstacle['share']:.0%} of the time in outage.)"
        print(f"  {obstacle['message']}{share or ''}")
    print(f"Results: {out}\nPlot:    {out / SIZE_PLOT}")
    print(f"Next:    relaysim run {shlex.quote(str(out / SCENARIO))}")
