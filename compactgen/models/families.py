"""Find a model by its family's name, or in a user's file."""

import sys
import traceback
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType

from compactgen.errors import InputError, ModelError, nearest
from compactgen.files import read_text
from compactgen.models.card import Card, check_card_name, check_values
from compactgen.symbolic import CONDITIONS, Model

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


def model_of(card: Card, path: Path, spec: str | None) -> Model:
    """The model that the card at `path` belongs to, with the card checked against it."""
    if spec is None and card.family not in FAMILIES:
        raise InputError(
            f"{path}: the family '{card.family}' is not built in ({', '.join(FAMILIES)}). "
            "A card runs no code: name your own model with --model path.py:object"
        )
    model = load_model(spec or card.family)
    if model.name != card.family:
        raise InputError(f"{path}: is a card of '{card.family}', but --model {spec} is '{model.name}'")
    check_values(model, card.values, f"{path}, [parameters]")
    check_card_name(model, card.name, str(path))
    spans = [*CONDITIONS, *(name for name, p in model.parameters.items() if p.instance)]
    for name in card.range:
        if name not in spans:
            raise InputError(f"{path}: 'range.{name}' is not a known key{nearest(name, spans)}")
    return model


@cache
def _family(name: str) -> Model:
    model: Model = import_module(f"compactgen.models.{name}").build()
    return model


def _from_file(path: Path, attribute: str) -> Model:
    source = read_text(path)
    module = sys.modules["_compactgen_user_model"] = ModuleType("_compactgen_user_model")
    module.__file__ = str(path)
    sys.path.insert(0, str(path.resolve().parent))
    try:
        exec(compile(source, str(path), "exec", dont_inherit=True), vars(module))
        found = vars(module).get(attribute)
        model = found() if callable(found) else found
    except (Exception, SystemExit) as error:
        raise ModelError(_explained(error, path)) from None
    finally:
        sys.path.remove(str(path.resolve().parent))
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
