"""`report.html` and `report.json`."""

import json

from compactgen.report.curves import plot_capacitances, plot_device
from compactgen.report.summary import shown_value, summarise
from compactgen.templating import render
from compactgen.units import engineering
from compactgen.verify.results import Verification

_MOST_PLOTTED = 12


def report_files(result: Verification) -> dict[str, str]:
    summary = summarise(result)
    cv = [curve for curve in summary["capacitances"] if curve["simulated"]][:_MOST_PLOTTED]
    page = render(
        "report.html.j2",
        unused=[name for name, p in summary["parameters"].items() if not p["used"] and p["origin"] == "assumed"],
        cv=plot_capacitances(cv) if cv else None,
        r=summary,
        plots=_plots(result, summary["devices"]),
        shown=shown_value,
        si=engineering,
    )
    return {"report.html": page, "report.json": json.dumps(summary, indent=1, allow_nan=False) + "\n"}


def _plots(result: Verification, devices: list[dict[str, float | None]]) -> list[tuple[str, str]]:
    """Of many devices, those that fit worst."""
    data, shown = result.data, result.shown
    if data is None or shown is None or shown.current is None:
        return []
    worst = sorted(range(len(devices)), key=lambda index: -(devices[index]["on_error"] or 0))[:_MOST_PLOTTED]
    chosen = [data.points.devices[index] for index in sorted(worst)]
    return [
        (device.label, plot_device(data, device, shown.current)) for device in chosen if data.used[device.rows].any()
    ]
