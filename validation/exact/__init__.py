"""Seeded cases with exact answers, over many decades of each ratio, at default settings."""
