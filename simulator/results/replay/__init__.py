"""The network at any moment of a stored run, rebuilt from its logs.

`playback` gives the positions and links at a time, with each chain's relays from `crews`. `loads`
routes one moment, and `history` lists all moments of a run.
"""
