"""Uniforms, and the maps that turn them into variates and points."""
