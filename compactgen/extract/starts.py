"""Starting values from a published method, for the families whose fit alone could settle in the wrong place."""

from collections.abc import Callable, Mapping

from compactgen.errors import InputError
from compactgen.extract.screening import Dataset
from compactgen.models.card import Entry
from compactgen.symbolic import Model

Say = Callable[[str], None]


def by_method(model: Model, data: Dataset, pinned: Mapping[str, Entry], step: Say, warn: Say) -> dict[str, float]:
    method = _METHODS.get(model.name)
    return method(model, data, pinned, step, warn) if method else {}


def _wires(model: Model, data: Dataset, pinned: Mapping[str, Entry], step: Say, warn: Say) -> dict[str, float]:
    """A fit could take one wire for the other."""
    from compactgen.extract import stacked

    step("Telling the wires apart")
    try:
        found = stacked.extract(data, pinned["cox"].value if "cox" in pinned else model.parameters["cox"].default)
    except InputError as reason:
        warn(f"{reason}. Only their sum is meaningful in this card.")
        return {}
    return {key: value for key, value in found.parameters.items() if key not in ("cox", "tnom")}


_METHODS = {"stacked": _wires}
