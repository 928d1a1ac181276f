"""The one place that reads users' files and writes outputs."""

import codecs
import os
from collections.abc import Mapping
from pathlib import Path

from compactgen.errors import InputError


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def decode(content: bytes, path: Path) -> str:
    """Text by its byte-order mark, else UTF-8, else Windows-1252; with newlines made `\\n`."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16", errors="replace")
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{path}: is not a text file, or is UTF-16 without a byte-order mark")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path) -> str:
    return decode(read_bytes(path), path)


def check_folder(folder: Path) -> None:
    """Refuse an output folder that cannot be one, before any long work."""
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not existing.is_dir():
        raise InputError(f"{folder}: cannot be an output folder: {existing} is a file")


def write_all(folder: Path, contents: Mapping[str, str]) -> list[Path]:
    """Write every file under a temporary name, then rename them, so a failure leaves earlier outputs whole."""
    staged = {folder / name: folder / f".{name}.{os.getpid()}.tmp" for name in contents}
    check_folder(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for target, temporary in staged.items():
            if target.is_dir():
                raise InputError(f"{target}: cannot be written: it is a folder")
            temporary.write_text(contents[target.name], encoding="utf-8", errors="replace", newline="\n")
        for target, temporary in staged.items():
            temporary.replace(target)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
    finally:
        for temporary in staged.values():
            if os.path.exists(temporary):
                temporary.unlink()
    return list(staged)
