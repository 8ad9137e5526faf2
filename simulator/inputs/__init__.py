"""What all readers of users' input share: errors, limits, units, text, tables and XML."""
