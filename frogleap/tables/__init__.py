"""Reads a CSV file as people really save one: bytes -> text -> layout -> numbers."""

from frogleap.tables.options import Options
from frogleap.tables.table import Table, read_table

__all__ = ["Options", "Table", "read_table"]
