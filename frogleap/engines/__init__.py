"""Engines: the ways to work on a model, and the scorer that they all answer to. No engine imports another."""
