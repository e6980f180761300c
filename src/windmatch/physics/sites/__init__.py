"""Distributions of wind."""
