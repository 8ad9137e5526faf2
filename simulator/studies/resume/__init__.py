"""What a sweep must have in common with the results in a folder, to resume there."""
