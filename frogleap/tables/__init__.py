"""Reads a table as people really save one: bytes -> rows -> layout -> columns, less what is not data."""

from frogleap.tables.options import Options
from frogleap.tables.table import Table, read_table

__all__ = ["Options", "Table", "read_table"]
