"""The run folder: writing it, reading it, and all that is made from it alone."""
