"""Studies that take more than one run or plan: sweeps, sizings and the paper's experiment.

`grid` lists a sweep's points, `workers/` runs them, and `resume/` keeps their results. `snapshot`
and `profile` look at one moment of a scenario.
"""
