"""Measurement files, read into one table type."""

from compactgen.data.reading import read_table
from compactgen.data.table import BIAS, Table

__all__ = ["BIAS", "Table", "read_table"]
