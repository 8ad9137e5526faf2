"""A stored sweep: its folder, the means and differences of its runs, and their wording."""
