"""Logging for the API and the workers. A record about a job carries `extra={"job": id}`."""

import logging

from app.settings import Settings


def configure_logging(settings: Settings) -> None:
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(name)s: %(message)s", force=True)
    for name in ("app", "worker", "frogleap"):
        logging.getLogger(name).setLevel(settings.log_level.upper())
