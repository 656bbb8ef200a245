"""Engines that read the formula, a file each."""
