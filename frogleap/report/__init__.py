"""Explains a point: its variables, its constraints and its fit."""
