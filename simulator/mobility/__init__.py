"""How nodes move. Every model and trace yields timed waypoints, joined by straight legs."""
