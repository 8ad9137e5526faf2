"""The numbers that a run reports, and their wording. `catalogue` has an entry for each."""
