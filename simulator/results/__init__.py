"""Stored results: writing and opening their folders, and all that is made from those alone."""
