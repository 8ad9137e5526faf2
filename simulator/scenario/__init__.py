"""From a YAML file to a validated, frozen description, with errors that point at the line."""
