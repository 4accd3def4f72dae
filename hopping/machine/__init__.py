"""Compiling, vector registers, the event queue, cache keys and locks. No physics."""
