"""Explains a job's best point."""

from frogleap.report.document import report_of

__all__ = ["report_of"]
