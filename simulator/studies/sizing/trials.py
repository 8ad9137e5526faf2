"""What the runs with one fleet show, and the answer in words."""

from itertools import groupby
from typing import Any

from simulator.results import headlines
from simulator.results.availability import reaches
from simulator.results.intervals import mean_ci95
from simulator.scenario.schema import Target
from simulator.studies.sizing.fleets import Fleet


class Trial:
    """From each replication's figures."""

    def __init__(self, fleet: Fleet, figures: list[dict[str, Any]]) -> None:
        shares = [each["availability"] for each in figures]
        mean, self.half = mean_ci95(shares)
        self.fleet, (self.relays, self.posts) = fleet, fleet
        self.mean, self.runs = mean or 0.0, len(shares)
        self.least = self.mean - (self.half or 0)
        """The lower end of the 95% interval."""
        self.worst = shares.index(min(shares))
        self.flight_time: float = sum(run.get("flight_time_s") or 0 for run in figures) / self.runs

    def meets(self, target: float) -> bool:
        return reaches(self.least, target)

    def row(self) -> dict[str, Any]:
        interval = {} if self.half is None else {"availability_ci95": self.half}
        posts = {} if self.posts is None else {"posts": self.posts}
        return {"relays": self.relays} | posts | {"availability": self.mean} | interval


def best_of(trials: list[Trial], target: float) -> Trial:
    """The first with the highest availability, of those that meet the target if any do."""
    trials = [trial for trial in trials if trial.meets(target)] or trials
    highest = max(trial.mean for trial in trials)
    return next(trial for trial in trials if reaches(trial.mean, highest))


def best_by_count(trials: list[Trial], target: float) -> list[Trial]:
    counts = groupby(trials, key=lambda trial: trial.relays)
    return [best_of(list(same), target) for _, same in counts]


def answer(best: Trial, most: int, target: Target) -> str:
    goal, fleet = headlines.goal(target.model_dump()), headlines.counted(best.relays, "relay")
    if best.relays and best.posts:
        fleet += f" for {headlines.counted(best.posts, 'post')}"
    share = headlines.availability(best.mean, target.availability)
    if best.half is not None:
        least = headlines.availability(max(best.least, 0), target.availability)
        share += f" (at least {least}, by the 95% interval of {best.runs} runs)"
    if not best.meets(target.availability):
        return f"No number of relays up to {most} meets {goal}: the best is {share}, with {fleet}."
    if not best.relays:
        return f"No relays are needed: 0 relays meet {goal}, with an availability of {share}."
    verb = "meets" if best.relays == 1 else "meet"
    return f"{fleet} {verb} {goal}, with an availability of {share}."


def unproven(best: Trial) -> dict[str, Any]:
    """The obstacle where a mean reaches the target and its interval does not."""
    message = (
        f"Chance: with {headlines.counted(best.relays, 'relay')} the mean reaches the target, but "
        f"{best.runs} runs differ too much to be sure. Raise sweep.replications."
    )
    return {"cause": "chance", "share": None, "nodes": [], "message": message}
