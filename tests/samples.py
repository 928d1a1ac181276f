"""One small, synthetic set of curves, written in each format that is read."""

import io
import struct

import numpy as np
import openpyxl

GATES, DRAINS = [0.0, 0.5, 1.0], [0.05, 1.2]
CURRENTS = [[1e-10, 2e-6, 3e-5], [4e-10, 5e-5, 6e-4]]
POINTS = [
    (vg, vd, 0.0, 0.0, current)
    for vd, curve in zip(DRAINS, CURRENTS, strict=True)
    for vg, current in zip(GATES, curve, strict=True)
]


def rows(pattern):
    return "".join(pattern.format(vg=vg, vd=vd, id=current) + "\n" for vg, vd, _, _, current in POINTS)


def across(pattern):
    return "".join(pattern.format(*row) + "\n" for row in zip(GATES, *CURRENTS, strict=True))


def curve(index, pattern):
    return "".join(pattern.format(vg=vg, id=current) + "\n" for vg, current in zip(GATES, CURRENTS[index], strict=True))


LONG = "vg,vd,id\n" + rows("{vg},{vd},{id}")
WIDE = "Transfer curves\n\nVg (V);Id (A) Vd=50mV;Id (A) Vd=1,2 V\n" + across("{};{};{}").replace(".", ",")


def mdm(inputs, blocks):
    header = f"BEGIN_HEADER\n ICCAP_INPUTS\n{inputs}\n ICCAP_OUTPUTS\n  id I D GROUND SMU1 B\nEND_HEADER\n"
    return header + "".join(f"BEGIN_DB\n{block}END_DB\n" for block in blocks)


MDM = mdm(
    "vg V G GROUND SMU2 1m LIN 1 0 1 3 0.5\nvd V D GROUND SMU1 0.1 LIST 2 2 0.05 1.2",
    [f" ICCAP_VAR vd {vd}\n #vg id\n" + curve(k, "{vg} {id}") for k, vd in enumerate(DRAINS)],
)


def easyexpert(functions, settings, names, data, title="IdVg"):
    lines = [
        f"SetupTitle, {title}",
        "PrimitiveTest, I/V Sweep",
        "TestParameter, Channel.IName, ID, IS, IG",
        "TestParameter, Channel.VName, VD, VS, VG",
        "TestParameter, Channel.Mode, V, COMMON, V",
        f"TestParameter, Channel.Func, {functions}",
        *(line if line.startswith("Dimension") else f"TestParameter, Measurement.{line}" for line in settings),
        f"DataName, {names}",
        *(f"DataValue, {line}" for line in data.splitlines()),
    ]
    return "\r\n".join(lines) + "\r\n"


EASYEXPERT = "\ufeff\r\n" + "".join(
    easyexpert("CONST, CONST, VAR1", [f"Bias.Source, {vd}, 0, 0"], "VG, ID", curve(k, "{vg}, {id}"), f"run{k + 1}")
    for k, vd in enumerate(DRAINS)
)
SENTAURUS = (
    'DF-ISE text\n\nInfo {\n version = 1.0\n type = xyplot\n datasets = [ "time" "gate OuterVoltage"\n'
    ' "gate InnerVoltage" "drain OuterVoltage" "drain eCurrent" "drain TotalCurrent" ]\n}\n\nData {\n'
    + rows("0 {vg:E} 9\n {vd:E} 9 {id:E}")
    + "}\n"
)


def raw(binary):
    head = "Title: t\nDate: d\nPlotname: DC transfer characteristic\nFlags: real\nNo. Variables: 3\nNo. Points: 6\n"
    head += "Variables:\n\t0\tv(g)\tvoltage\n\t1\tv(d)\tvoltage\n\t2\ti(vd)\tcurrent\n"
    values = [(vg, vd, -current) for vg, vd, _, _, current in POINTS]
    if binary:
        return f"{head}Binary:\n".encode() + b"".join(struct.pack("3d", *row) for row in values)
    return (
        head + "Values:\n" + "".join(" {}\t{}\n\t{}\n\t{}\n".format(k, *row) for k, row in enumerate(values))
    ).encode()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, content in sheets.items():
        sheet = book.create_sheet(name)
        for row in content:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def settings(mode, start, stop="N/A", step="N/A", title=None):
    """A section of a Keithley 4200's Settings sheet, with this for the drain."""
    return [
        *([["======"], [title], ["======"]] if title else []),
        ["Test Name", "vgs-id#1@1"],
        ["Device Terminal", "Source", "Drain", "Gate"],
        ["Name", "N/A", "DrainV", "GateV"],
        ["Forcing Function", "Common", mode, "Voltage Sweep"],
        ["Start/Level", "0", start, "0"],
        ["Stop", "N/A", stop, "1"],
        ["Step", "N/A", step, "0.5"],
        ["Compliance", "N/A", "0.1", "0.001"],
    ]


def points(table):
    return sorted(map(tuple, np.column_stack([table[name] for name in ("vg", "vd", "vs", "vb", "id")]).tolist()))
