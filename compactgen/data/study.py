"""A study file: many measurement files, with what each does not state, or states wrongly."""

import glob
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from compactgen.data.reading import read_table
from compactgen.data.table import BIAS, Table
from compactgen.errors import InputError
from compactgen.tomlfile import Section

FORMAT = 1
_SIZES = ("w", "l", "mult", "nf", "ad", "as", "pd", "ps", "wfin", "tsi", "ngaa", "diam", "nnw")
_CONDITIONS = (*_SIZES, "temp", "sxx", "syy", "szz", "time", "vds_stress", "vgs_stress", *BIAS)


@dataclass
class StudyFile:
    path: Path
    supplied: dict[str, float] = field(default_factory=dict)
    corrected: dict[str, float] = field(default_factory=dict)


@dataclass
class Study:
    files: dict[Path, StudyFile] = field(default_factory=dict)
    name: str | None = None
    family: str | None = None
    polarity: str | None = None
    credit: str = ""
    settings: dict[str, float] = field(default_factory=dict)

    def add(self, path: Path) -> StudyFile:
        """A file that is named twice is read once."""
        return self.files.setdefault(path.resolve(), StudyFile(path))

    def read(self, supplied: Mapping[str, float]) -> list[Table]:
        """What the study says of one file overrules what is `supplied` for all."""
        return [read_table(file.path, {**supplied, **file.supplied}, file.corrected) for file in self.files.values()]


def gather_study(paths: Sequence[Path]) -> Study:
    """From a command's files, of which one may be a study file."""
    studies = [path for path in paths if path.suffix.lower() == ".toml"]
    if len(studies) > 1:
        raise InputError(f"{studies[1]}: is a second study file; give one")
    study = _load(studies[0]) if studies else Study()
    for path in paths:
        if path not in studies:
            study.add(path)
    return study


def _load(path: Path) -> Study:
    top = Section.load(path, "a study file")
    if "parameters" in top:
        raise InputError(f"{path}: is a card, where measurements or a study file are expected")
    if (version := top.get("format", int, FORMAT)) != FORMAT:
        raise top.error("format", f"is {version}, and this release reads format {FORMAT}; a newer one may read it")
    top.allow("format", "name", "family", "polarity", "credit", "set", "files")
    study = Study(
        name=top.get("name", str, "") or None,
        family=top.get("family", str, "") or None,
        polarity=top.choice("polarity", ("n", "p")) if "polarity" in top else None,
        credit=top.get("credit", str, ""),
        settings=top.numbers("set"),
    )
    if study.family and ".py" in study.family:
        raise top.error("family", "must be built in: a study file runs no code. Name your own model with --model")
    for entry in top.sections("files"):
        entry.allow("path", "correct", *_CONDITIONS)
        entry.section("correct").allow(*_CONDITIONS)
        for match in _matches(entry):
            file = study.add(match)
            file.supplied |= {key: entry.number(key) for key in entry if key in _CONDITIONS}
            file.corrected |= entry.numbers("correct")
    if not study.files:
        raise top.error("files", "is missing; add a [[files]] table with a 'path'")
    return study


def _matches(entry: Section) -> list[Path]:
    """A path is taken from the study's folder. It may hold wildcards, and environment variables as `${NAME}`."""

    def expanded(match: re.Match[str]) -> str:
        if match[1] not in os.environ:
            raise entry.error("path", f"uses the environment variable {match[1]}, which is not set")
        return glob.escape(os.path.abspath(os.environ[match[1]]) if match.start() == 0 else os.environ[match[1]])

    written = entry.get("path", str).replace("\0", "")
    folder = entry.path.parent
    pattern = re.sub(r"\$\{(\w+)\}", expanded, written.replace("\\", "/"))
    names = [written] if os.path.isfile(folder / written) else sorted(glob.glob(pattern, root_dir=folder))
    if not names:
        raise entry.error("path", f"matches no file: {pattern}")
    return [folder / name for name in names]
