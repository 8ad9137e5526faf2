"""How nodes move: the models, with the readers of files in `traces/` and `sites/`.

Every model and trace gives timed waypoints, joined by straight legs.
"""
