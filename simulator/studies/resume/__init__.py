"""Resuming: a folder that saves each result, and the fingerprint that the work must match there.

`fingerprint` digests settings and data, and `code` and `contents` the user's code. Where a digest
cannot be sure, the folder is refused. Released folders hold these digests, so they must not change.
"""
