"""Measurement files, read into one table type."""

from compactgen.data.columns import BIAS
from compactgen.data.reading import read_table
from compactgen.data.table import Table

__all__ = ["BIAS", "Table", "read_table"]
