"""Spec -> Model."""
