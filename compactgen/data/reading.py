"""From a file or from arrays to a table: tell the format by content, read, and complete."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

from compactgen.data.blocks import Block, records
from compactgen.data.completing import Values, complete
from compactgen.data.delimited import read_delimited
from compactgen.data.doubts import note_doubts
from compactgen.data.easyexpert import is_easyexpert, read_easyexpert
from compactgen.data.frames import read_frame
from compactgen.data.joining import join
from compactgen.data.layout import Layout
from compactgen.data.mdm import is_mdm, read_mdm
from compactgen.data.sentaurus import is_sentaurus, read_sentaurus
from compactgen.data.spice import read_spice
from compactgen.data.table import Table
from compactgen.data.workbook import is_workbook, read_workbook
from compactgen.errors import InputError
from compactgen.files import decode, encoding_of, read_bytes
from compactgen.rawfile import is_raw


def read_table(
    path: Path, supplied: Values | None = None, corrected: Values | None = None, layout: Layout | None = None
) -> Table:
    """`supplied` gives conditions and constant biases where the file states none; `corrected` overrules the file."""
    content, layout = read_bytes(path), layout or Layout()
    table, blocks = Table(path, "CSV", {}), None
    if is_workbook(content):
        blocks = read_workbook(table, content, layout)
    elif is_raw(content):
        blocks = read_spice(table, content, layout)
    elif not (text := decode(content, path)).strip():
        raise InputError(f"{path}: is empty")
    elif is_raw(text[:10_000].encode()):
        blocks = read_spice(table, text.encode(), layout)
    elif is_mdm(text):
        table = read_mdm(path, text, layout)
    else:
        reader = read_sentaurus if is_sentaurus(text) else read_easyexpert if is_easyexpert(text) else read_delimited
        blocks = reader(table, text, layout)
        if encoding_of(content) == "cp1252":
            table.note("the text is not UTF-8, and is read as Windows-1252")
    table.sha256 = hashlib.sha256(content).hexdigest()
    return _finished(table, blocks, supplied or {}, corrected or {}, layout)


def read_arrays(data: object, name: str, supplied: Values, layout: Layout) -> Table:
    table = Table(Path(name), "arrays", {})
    _finished(table, read_frame(table, data), supplied, {}, layout)
    table.sha256 = hashlib.sha256(b"".join(k.encode() + v.tobytes() for k, v in table.columns.items())).hexdigest()
    return table


def _finished(
    table: Table, blocks: Sequence[Block] | None, supplied: Values, corrected: Values, layout: Layout
) -> Table:
    said = {}
    if blocks is not None:
        found = [record for block in blocks for record in records(block, table, layout)]
        said = join(found, table, layout, {**supplied, **corrected})
    for name, wanted in layout.columns.items():
        if name not in table.chosen and name != layout.across:
            if name not in table.columns and f"{name}s" not in table.columns:
                raise InputError(f"{table.path}: has no column '{wanted}'{table.hint(name, '; ')}")
            table.note(f"it has no column '{wanted}', so its own '{name}' is used")
    complete(table, supplied, corrected, said)
    note_doubts(table)
    return table
