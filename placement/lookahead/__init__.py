"""Planning for relays that have to fly: the same rollout, judged over a forecast."""
