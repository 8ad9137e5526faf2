"""Turns a YAML file into a validated, frozen `Scenario`, with errors that point at the line.

`load` wires the steps. `keys/` says what a file may hold, `links/` reads the links that it lists,
and `checks/` looks for what is valid key by key but still wrong or unlikely.
"""
