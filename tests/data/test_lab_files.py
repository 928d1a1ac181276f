"""Files as instruments and people wrote them, against the numbers that stand in them."""

import numpy as np
import pytest
import xlrd

from compactgen import read

from samples import points


def against_the_source(path):
    columns = read(path).columns
    columns |= {name: (columns[name] - columns["vs"]).round(9) for name in ("vg", "vd", "vb", "vs")}
    return np.array(points(columns))


@pytest.mark.parametrize(
    "name",
    [
        "clean.csv",
        "easyexpert-three-records.csv",
        "sentaurus-vd50mV.plt",
        "short-preamble.csv",
        "source-not-grounded.csv",
        "units-in-cells.txt",
        "wide-european.csv",
    ],
)
def test_each_layout_gives_the_clean_points(measurements, name):
    clean = np.loadtxt(measurements / "formats" / "clean.csv", delimiter=",", skiprows=1)
    expected = sorted((vg, vd, 0, 0, current) for vg, vd, current in clean if vd == 0.05 or ".plt" not in name)
    np.testing.assert_allclose(against_the_source(measurements / "formats" / name), expected, rtol=1e-12)


def test_keithley_workbooks(measurements):
    paths = sorted((measurements / "keithley4200").glob("*/*.xls"))
    assert len(paths) == 5
    for path in paths:
        sheet, found = xlrd.open_workbook(path).sheet_by_name("Data"), read(path).columns
        for ours, theirs in (("vg", "GateV"), ("vd", "DrainV"), ("id", "DrainI"), ("ig", "GateI")):
            columns = [k for k, heading in enumerate(sheet.row_values(0)) if heading.partition("(")[0] == theirs]
            assert found[ours].tolist() == [value for k in columns for value in sheet.col_values(k, 1)]
        assert not found["vs"].any()


@pytest.mark.parametrize("name", ["Id", "CGS", "CGD"])
def test_tcad_tables(measurements, name):
    path = measurements / "fdsoi-50nm-tcad" / f"EE614_{name}_FDSOI.tbl"
    found = read(path).columns
    np.testing.assert_array_equal([found[key] for key in ("vd", "vg", name.lower())], np.loadtxt(path).T)
    assert set(found["w"]) == {1e-6}
    # Both capacitance tables hold rows that are a million times too large.
    assert any("is it sound?" in note for note in read(path).notes) == (name != "Id")
