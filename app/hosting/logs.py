"""Logging for the API and the workers. A record about a job carries `extra={"job": id}`, which becomes a field."""

import logging
import re

from structlog import dev, processors, stdlib
from structlog.typing import Processor

from app.settings import Settings

# Nothing logs a key or a password on purpose, but a library's error may quote one.
_SECRET = re.compile(r"(?<=frogleap_)[0-9a-f]{40}|(?<=://)[^\s/:@\"]*:[^\s/\"]+(?=@)")


class _Formatter(stdlib.ProcessorFormatter):
    def format(self, record: logging.LogRecord) -> str:
        return _SECRET.sub("***", super().format(record))


def _renderers(log_format: str) -> list[Processor]:
    if log_format == "json":
        return [
            processors.CallsiteParameterAdder([processors.CallsiteParameter.PROCESS]),
            processors.format_exc_info,
            processors.EventRenamer("message"),
            processors.JSONRenderer(),
        ]
    # The default traceback would show local variables, and with them keys and users' data.
    return [dev.ConsoleRenderer(colors=False, pad_level=False, exception_formatter=dev.plain_traceback)]


def configure_logging(settings: Settings) -> None:
    fields: list[Processor] = [
        processors.TimeStamper(fmt="iso"),
        stdlib.add_log_level,
        stdlib.add_logger_name,
        stdlib.ExtraAdder(),
    ]
    handler = logging.StreamHandler()
    renderers = [_Formatter.remove_processors_meta, *_renderers(settings.log_format)]
    handler.setFormatter(_Formatter(foreign_pre_chain=fields, processors=renderers))
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for name in ("app", "worker", "frogleap"):
        logging.getLogger(name).setLevel(settings.log_level.upper())
