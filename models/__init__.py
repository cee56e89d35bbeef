"""The mathematics: arrays and frozen dataclasses in and out, no I/O."""
