"""Movement recorded by other tools, with one reader per format."""
