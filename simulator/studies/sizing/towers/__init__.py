"""Fixed relays: where they could stand, where they should, and how many are worth their cost."""
