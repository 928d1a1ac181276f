"""Find a model by its family's name, or in a user's file."""

import sys
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

from compactgen.errors import InputError, ModelError, nearest
from compactgen.files import read_text
from compactgen.models.aged import with_aging
from compactgen.models.card import Card, check_card_name, check_values
from compactgen.models.laws import LAWS
from compactgen.symbolic import CONDITIONS, Model
from compactgen.symbolic.laws import Law

FAMILIES = ("fet", "ballistic", "stacked", "vnwfet", "vnwfet_rf", "ssec")
DEFAULT_FAMILY = "fet"


def load_model(spec: str) -> Model:
    """`spec` is a family's name, or `path.py:object`, which runs that file."""
    if spec in FAMILIES:
        return _family(spec)
    path, _, attribute = spec.rpartition(":")
    if spec.endswith(".py"):
        raise InputError(f"--model {spec}: name the model in that file too, as in {spec}:model")
    if not path.endswith(".py"):
        raise InputError(f"--model {spec}: is neither path.py:object nor a family{nearest(spec, FAMILIES)}")
    return _from_file(Path(path), attribute)


def model_of(card: Card, path: Path, spec: str | None, laws: Sequence[str] = ()) -> Model:
    """The model that the card at `path` belongs to, with the card checked against it."""
    if spec is None and card.family not in FAMILIES:
        raise InputError(
            f"{path}: the family '{card.family}' is not built in ({', '.join(FAMILIES)}). "
            "A card runs no code: name your own model with --model path.py:object"
        )
    model = load_model(spec or card.family)
    if card.aging:
        model = with_aging(model, laws_of(card, path, laws))
    if model.name != card.family:
        raise InputError(f"{path}: is a card of '{card.family}', but --model {spec} is '{model.name}'")
    check_values(model, card.values, f"{path}, [parameters]")
    check_card_name(model, card.name, str(path))
    spans = [*CONDITIONS, *(name for name, p in model.parameters.items() if p.instance)]
    spans += [f"{law}_{key}" for law in card.aging for key in ("vds", "vgs", "l", "temp")]
    for name in card.range:
        if name not in spans:
            raise InputError(f"{path}: 'range.{name}' is not a known key{nearest(name, spans)}")
    return model


def laws_of(card: Card, path: Path, specs: Sequence[str]) -> dict[str, Law]:
    """`specs` are the user's own, each as `path.py:function`."""
    known = dict(LAWS)
    for spec in specs:
        file, _, name = spec.rpartition(":")
        if not file.endswith(".py"):
            raise InputError(f"--law {spec}: must be path.py:function")
        known[name] = _law_from_file(Path(file), name)
    for name in card.aging:
        if name not in known:
            raise InputError(
                f"{path}: the aging law '{name}' is not built in ({', '.join(LAWS)}). "
                "A card runs no code: name your own with --law path.py:function"
            )
    return {name: known[name] for name in card.aging}


@cache
def _family(name: str) -> Model:
    model: Model = import_module(f"compactgen.models.{name}").build()
    return model


@contextmanager
def _users_code(path: Path) -> Iterator[None]:
    sys.path.insert(0, str(path.resolve().parent))
    try:
        yield
    except (Exception, SystemExit) as error:
        raise ModelError(_explained(error, path)) from None
    finally:
        sys.path.remove(str(path.resolve().parent))


def _executed(path: Path) -> ModuleType:
    source = read_text(path)
    module = sys.modules["_compactgen_user_model"] = ModuleType("_compactgen_user_model")
    module.__file__ = str(path)
    with _users_code(path):
        exec(compile(source, str(path), "exec", dont_inherit=True), vars(module))
    return module


@cache
def _law_from_file(path: Path, name: str) -> Law:
    law = vars(_executed(path)).get(name)
    if not callable(law):
        raise ModelError(f"{path}: defines no function '{name}'")

    def guarded(*args: Any) -> Any:
        with _users_code(path):
            return law(*args)

    return guarded


def _from_file(path: Path, attribute: str) -> Model:
    module = _executed(path)
    found = vars(module).get(attribute)
    with _users_code(path):
        model = found() if callable(found) else found
    if found is None:
        models = [name for name, value in vars(module).items() if isinstance(value, Model)]
        raise ModelError(f"{path}: defines no '{attribute}'{nearest(attribute, models)}")
    if not isinstance(model, Model):
        raise ModelError(f"{path}: '{attribute}' must be a Model or return one, not {type(model).__name__}")
    if model.name in FAMILIES:
        raise ModelError(f"{path}: '{model.name}' is a built-in family; give the model another name")
    return model


def _explained(error: BaseException, path: Path) -> str:
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
    cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    if isinstance(error, SyntaxError) and not lines:
        lines, cause = [error.lineno], f"SyntaxError: {error.msg}"
    elif "truth value of Relational" in cause:
        cause = "Python's if, min and max cannot compare symbols; use sympy.Piecewise, sympy.Min or sympy.Max"
    elif "convert expression to float" in cause or "loop of ufunc" in cause:
        cause = "functions of math and numpy cannot take symbols; use those of sympy"
    return f"{path}, line {lines[-1]}: {cause}" if lines else f"{path}: {cause}"
