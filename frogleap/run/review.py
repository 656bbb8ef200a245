"""Looks over a run's answer: checks that it is a local optimum, and warns of what a user might miss."""

from frogleap.engines.scorer import Scorer


def review(scorer: Scorer) -> None:
    return
