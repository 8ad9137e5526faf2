"""The logs' rows, and the writing and opening of a folder. Nothing here judges a run."""
