"""`deembed`, `extract ssec`, and `build` and `verify` for the `ssec` family."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path

from compactgen.building import deliverables
from compactgen.cli import console, extraction
from compactgen.cli.options import Dummies
from compactgen.errors import InputError
from compactgen.extract import ssec
from compactgen.files import check_folder, write_all
from compactgen.models.card import Card, check_card_name
from compactgen.models.families import load_model
from compactgen.report.summary import finite, shown_check
from compactgen.rf.deembed import Deembedded, deembed
from compactgen.rf.twoport import TwoPort, read_networks, touchstone
from compactgen.verify.results import Status


def write_deembedded(path: Path, dummies: Dummies, method: str, output: Path) -> None:
    if output.is_dir() or output.suffix.lower() != ".s2p":
        raise InputError(f"-o {output}: must be a file whose name ends in .s2p")
    check_folder(output.parent)
    found = _deembedded(path, dummies, method == "distributed")
    origin = f"{path.name}, de-embedded by {method} with {found.open.path.name} and {found.short.path.name}"
    files, count = {}, len(found.devices)
    for index, device in enumerate(found.devices, 1):
        name = output.name if count == 1 else f"{output.stem}_{index:0{len(str(count))}}{output.suffix}"
        if any((output.parent / name).resolve() == source.path.resolve() for source in found.sources):
            raise InputError(f"-o {output}: would overwrite a measurement; choose another name")
        synthetic = any(source.synthetic for source in found.sources)
        files[name] = touchstone(replace(device, synthetic=synthetic), [f"From {origin}", device.label])
    written = write_all(output.parent, files)
    for note in found.notes:
        console.note(f"warning: {note}")
    print(f"Wrote {written[0]}" + f" to {written[-1].name}, one for each of {count} biases" * (count > 1))


def extract(path: Path | None, dummies: Dummies, as_json: bool, folder: Path | None) -> None:
    if folder is not None:
        check_folder(folder)
    found = _deembedded(path, dummies, fitted=True)
    extraction.deliver("ssec", ssec.extract(found, dummies.bias), found.sources, as_json, folder)


def build(files: Sequence[Path], dummies: Dummies, name: str, folder: Path) -> int:
    model = load_model("ssec")
    check_folder(folder)
    check_card_name(model, name, "--name")
    found = _deembedded(_only(files), dummies, fitted=True)
    result = ssec.extract(found, dummies.bias)
    card, measured = ssec.card_of(found, result, name), found.measured[result.values["bias"] - 1]
    for note in found.notes:
        console.note(f"note: {note}")
    print(f"Fitted 'ssec' to bias {result.values['bias']} of {len(found.measured)}. {measured.label}".strip())
    texts, written = deliverables(model, card)
    return _verified(card, texts, measured, folder, written)


def verify(card: Card, texts: Mapping[str, str], files: Sequence[Path], bias: int | None, folder: Path | None) -> int:
    networks = read_networks(_only(files))
    own = [k for k, network in enumerate(networks) if card.provenance.method.endswith(f"at {network.label}")]
    if bias is None and len(networks) > 1 and not own:
        raise InputError(f"{files[0]}: holds {len(networks)} biases; pick one with --bias")
    index = next(iter(own), 0) if bias is None else bias - 1
    ssec.check_bias(networks, index)
    return _verified(card, texts, networks[index], folder, {})


def _only(files: Sequence[Path]) -> Path:
    if len(files) > 1:
        raise InputError(f"{files[1]}: is a second file of S-parameters; 'ssec' takes one")
    return files[0]


def _deembedded(path: Path | None, dummies: Dummies, fitted: bool) -> Deembedded:
    if dummies.open is None or dummies.short is None:
        raise InputError("the test structure's dummies are needed: give --open and --short")
    return deembed(path, dummies.open, dummies.short, fitted, dummies.interpolate)


def _verified(
    card: Card, texts: Mapping[str, str], measured: TwoPort, folder: Path | None, files: dict[str, str]
) -> int:
    from compactgen.report.extraction import extraction_page
    from compactgen.verify.rf import sampled, verify_rf

    measured = sampled(measured)
    result, s = verify_rf(load_model("ssec"), card, texts, measured)
    console.show_verification(result)
    if folder is not None:
        ran = [(o, check) for o in (*result.outcomes, result.physics) for check in o.checks]
        record = {
            "verdict": result.status.value,
            "parameters": card.values,
            "synthetic": measured.synthetic or card.provenance.synthetic,
            "notes": [measured.label] * bool(measured.label),
            "sources": [{"file": measured.path.name, "sha256": measured.sha256}],
        }
        rows = [{"in": o.title, "check": c.name, "status": c.status.value, "found": shown_check(c)} for o, c in ran]
        plots = ssec.compared("At the probes", measured, measured.s * float("nan") if s is None else s)
        page = extraction_page(f"{card.name}: verification {result.status}", record | {"checks": rows}, {}, plots)
        text = json.dumps(finite(record | {"checks": [asdict(check) for _, check in ran]}), indent=1) + "\n"
        console.show_written(write_all(folder, files | {"report.html": page, "report.json": text}))
    return 0 if result.status == Status.PASSED else 1
