"""Searches among orders and choices: a method for each form of `structure.orderings`, and two for any formula."""
