"""Lowering passes and one printer a target. Nothing here knows a device."""
