"""Relays that tire: each one's battery, and the rota that keeps the posts manned."""
