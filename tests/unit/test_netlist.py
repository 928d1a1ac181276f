"""The netlist reader."""

import pytest

from compactgen import InputError
from compactgen.netlist.deck import Deck
from compactgen.netlist.rewrite import rewrite

MAIN = """.title is no statement here
.LIB "sub dir/models.lib" TT
.GLOBAL Vdd
.PARAM base = 20n  lambda='2 * base' $ a comment
.subckt pair A B PARAMS: len={lambda}
* a comment inside
M1 A mid gnd 0 NCH ; a comment
* between
+ L = {len + 10n} // a comment
.subckt local p
M2 p p VDD 0 nch l='max(len, 1n)*2'
.ends
X9 B local
.ENDS pair
Xa in out Pair
XB out in pair params: len=0.1U
R1   in   out   1k   $ untouched
.control
echo $x ; m9 a b c d nch
.endc
.end
mlate a b c d nch
"""


def deck_of(folder, text):
    (folder / "sub dir").mkdir(exist_ok=True)
    (folder / "sub dir/models.lib").write_text(".lib ff\n.param no=1\n.endl\n.lib tt\n.inc 'nch.inc'\n.endl tt\n")
    (folder / "sub dir/nch.inc").write_text(".model nch.1 nmos level=54\n")
    (folder / "main.cir").write_text(text)
    return Deck(folder / "main.cir")


def transistors(deck):
    return {e.name: (e.nodes[:3], round(1e9 * e.setting("l"))) for e in deck.elements(lambda model: model == "nch")}


def test_hierarchy_parameters_and_comments(tmp_path):
    deck = deck_of(tmp_path, MAIN)
    expected = {
        "xa.m1": (("in", "xa.mid", "0"), 50),
        "xa.x9.m2": (("out", "out", "vdd"), 80),
        "xb.m1": (("out", "xb.mid", "0"), 110),
        "xb.x9.m2": (("in", "in", "vdd"), 200),
    }
    assert transistors(deck) == expected
    assert deck.top.model("nch")
    text = rewrite(deck, {"xb.x9.m2": "M2 p p VDD 0 nch l=7n"}, {})
    assert "no=1" not in text
    assert {line for line in MAIN.splitlines()[2:-2] if not line.startswith("XB")} <= set(text.splitlines())
    assert transistors(deck_of(tmp_path, text)) == expected | {"xb.x9.m2": (("in", "in", "vdd"), 7)}


BOMB = "".join(f".subckt s{k} a\nx1 a s{k + 1}\nx2 a s{k + 1}\n.ends\n" for k in range(60)) + "x0 a s0"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (".include main.cir", "line 2: main.cir includes itself"),
        (".include absent.lib", "line 2: the file absent.lib was not found"),
        ('.lib "sub dir/models.lib" ss', "no section 'ss'"),
        (".subckt a x\nx1 x a\n.ends\nx1 n a", "line 3: 'a' contains itself"),
        (BOMB, "over 2,000,000 instances"),
        (".subckt a x", "line 2: this .subckt has no .ends"),
        (".param a={b} b={a}\nm1 d g s b nch l={a}", "line 3: 'l' of m1"),
        ("m1 d g s b nch l={open('x')}", "cannot be computed"),
    ],
    ids=range(8),
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        transistors(deck_of(tmp_path, f"title\n{text}\n"))


def test_public_netlists_pass_through(measurements, tmp_path):
    for path in sorted(measurements.glob("netlists/*/*.sp*")):
        text = "title\n" + path.read_text().rstrip("\n")
        assert rewrite(deck_of(tmp_path, text), {}, {}).split() == [w for w in text.split() if w.lower() != ".end"]
    sram = measurements / "netlists/openram/sram_2_16_1_freepdk45.sp"
    top = list(deck_of(tmp_path, "title\n" + sram.read_text()).top.inner.values())[-1].header.positional
    deck = deck_of(tmp_path, f"title\n.include {sram}\nxtop {' '.join(top[2:])} {top[1]}")
    found = list(deck.elements(lambda model: "mos_vt" in model))
    assert len({e.name for e in found}) == len(found) > 6 * 32
    assert {round(1e9 * e.setting("l")) for e in found} == {50}
