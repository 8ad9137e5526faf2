"""Checks of a scenario as a whole: refusals of what cannot run, and warnings of likely slips."""
