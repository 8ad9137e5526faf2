"""What the runs with one number of relays show, and the answer in words."""

from typing import Any

from simulator.results import headlines
from simulator.results.availability import reaches
from simulator.results.intervals import mean_ci95
from simulator.scenario.schema import Target


class Trial:
    """From each replication's figures."""

    def __init__(self, relays: int, figures: list[dict[str, Any]]) -> None:
        shares = [each["availability"] for each in figures]
        mean, self.half = mean_ci95(shares)
        self.relays, self.mean, self.runs = relays, mean or 0.0, len(shares)
        self.least = self.mean - (self.half or 0)
        """The lower end of the 95% interval."""
        self.worst = shares.index(min(shares))

    def meets(self, target: float) -> bool:
        return reaches(self.least, target)

    def row(self) -> dict[str, Any]:
        interval = {} if self.half is None else {"availability_ci95": self.half}
        return {"relays": self.relays, "availability": self.mean} | interval


def best_of(trials: list[Trial], target: float) -> Trial:
    """The one that meets the target, or else the least count with the highest availability."""
    if trials[-1].meets(target):
        return trials[-1]
    highest = max(trial.mean for trial in trials)
    return next(trial for trial in trials if reaches(trial.mean, highest))


def answer(best: Trial, most: int, target: Target) -> str:
    goal, fleet = headlines.goal(target.model_dump()), headlines.counted(best.relays, "relay")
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
