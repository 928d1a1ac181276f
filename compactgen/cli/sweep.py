"""`sweep` and `pick`."""

from pathlib import Path

from compactgen.building import deliverables
from compactgen.cli import console
from compactgen.files import check_folder, write_all
from compactgen.sweep.run import Options, run
from compactgen.sweep.stored import devices_of_row, stored_files
from compactgen.sweep.study import load_study

__all__ = ["Options", "pick", "sweep"]


def sweep(path: Path, folder: Path, options: Options, model: str | None, laws: tuple[str, ...]) -> int:
    """It fails only if every point does."""
    from compactgen.report.sweep import sweep_page

    check_folder(folder)
    study = load_study(path, model, laws)
    try:
        with console.progress() as step:
            results = run(study, folder, options, step)
    except KeyboardInterrupt:
        console.note("Stopped. The same command resumes.")
        return 130
    written = write_all(folder, stored_files(results) | {"report.html": sweep_page(results)})
    count = len(results.inputs["vdd"])
    print(f"Swept {count:,} points: {len(results.front)} on the Pareto front, {len(results.reasons)} failed")
    for row, reason in sorted(results.reasons.items())[:3]:
        print(f"  row {row + 1}: {reason}")
    console.show_written(written)
    return int(len(results.reasons) == count)


def pick(results: Path, row: int, folder: Path, model: str | None, laws: tuple[str, ...]) -> None:
    files: dict[str, str] = {}
    for device in devices_of_row(results, row, model, laws):
        files |= deliverables(device.model, device.card)[1]
    console.show_written(write_all(folder, files))
