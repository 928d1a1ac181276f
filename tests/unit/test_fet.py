"""The `fet` family against limits with known answers."""

import numpy as np
import pytest

from support import KELVIN, KT, bias, solve

W, L, COX, MU = 10e-6, 10e-6, 0.01, 0.04
BETA = MU * COX * W / L
IDEAL = {"w": W, "l": L, "cox": COX, "u0": MU, "vth0": 0.5, "n0": 1.0, "theta1": 0, "eta": 0, "clm": 0, "k1": 0}
IDEAL |= {"vsat": 1e12, "knee": 12, "lambert": 0, "cov": 0, "bulk": 0}


def drain_current(fet, points, **values):
    return solve(fet, points, **IDEAL | values).currents[:, 0]


def capacitances(fet, points, **values):
    return solve(fet, points, **IDEAL | values).jacobian("charge")[0] / (COX * W * L)


@pytest.mark.parametrize(("n", "kelvin"), [(1.0, KELVIN), (1.4, KELVIN), (1.4, 400.0)])
def test_subthreshold_swing(fet, n, kelvin):
    low, high = drain_current(fet, bias(vd=0.5, vg=[-0.2, -0.1]), n0=n, kelvin=kelvin)
    assert 0.1 / np.log10(high / low) == pytest.approx(n * np.log(10) * KT * kelvin / KELVIN, rel=1e-3)


def test_diffusion_saturates_within_a_few_kt(fet):
    vd = np.array([0.01, 0.03, 0.06, 0.5])
    current = drain_current(fet, bias(vd=vd), n0=1.0)
    np.testing.assert_allclose(current / current[-1], 1 - np.exp(-vd / KT), rtol=2e-3)


def test_square_law(fet):
    vd = np.array([0.1, 1.0, 2.0, 12.0])
    expected = BETA * np.where(vd < 5, (5 - vd / 2) * vd, 5**2 / 2)
    np.testing.assert_allclose(drain_current(fet, bias(vd=vd, vg=5.5)), expected, rtol=0.012)


def test_linear_region_follows_the_two_theta_law(fet):
    overdrive = np.array([0.6, 1.0, 1.5])
    expected = BETA * 1e-3 * overdrive / (1 + 0.2 * overdrive + 0.27 * overdrive**2)
    found = drain_current(fet, bias(vd=1e-3, vg=0.5 + overdrive), theta1=0.2, theta2=0.27)
    np.testing.assert_allclose(found, expected * (1 + KT / overdrive), rtol=3e-3)


def test_short_channel_current_is_charge_times_saturation_velocity(fet):
    (current,) = drain_current(fet, bias(vd=3, vg=3.5), l=1e-9, vsat=1e4)
    assert current == pytest.approx(W * COX * 3 * 1e4, rel=0.02)


def test_charge_follows_lamberts_w(fet):
    from scipy.special import wrightomega

    x = np.linspace(-10, 60, 50)
    charge = solve(fet, bias(vg=0.5 + x * KT), **IDEAL | {"lambert": 1}).charges[:, 1] / (COX * W * L * KT)
    np.testing.assert_allclose(charge, wrightomega(x).real, rtol=0.021)


def test_body_effect_follows_the_square_root_law(fet):
    vth = solve(fet, bias(vb=[0, -1.0]), **IDEAL | {"k1": 0.5}).named["vth"]
    assert vth[1] - vth[0] == pytest.approx(0.5 * (1.8**0.5 - 0.8**0.5), rel=2e-3)


def test_back_gate_moves_the_threshold_linearly(fet):
    np.testing.assert_allclose(solve(fet, bias(vb=[-90, 90]), **IDEAL | {"k2": 0.002}).named["vth"], [0.68, 0.32])


def test_heat_raises_the_off_current_and_lowers_the_on_current(fet):
    cold, hot = (solve(fet, bias(vd=1.2, vg=[0.1, 1.2]), kelvin=t, l=1e-6).currents[:, 0] for t in (233, 398))
    assert hot[0] > 100 * cold[0]
    assert hot[1] < cold[1]


def test_capacitances_in_the_textbook_limits(fet):
    linear = capacitances(fet, bias(vg=8))
    np.testing.assert_allclose(linear[1], [-0.5, 1, -0.5, 0], atol=1e-3)
    saturated = capacitances(fet, bias(vd=30, vg=8))
    np.testing.assert_allclose(saturated[:3, 1], [-4 / 15, 2 / 3, -2 / 5], atol=5e-3)
    off = capacitances(fet, bias(vg=-3), cov=0.1 * COX * L, bulk=1)
    np.testing.assert_allclose(off[1], [-0.1, 1.2, -0.1, -1], atol=1e-3)


def test_symmetry_mirror_and_conservation(fet):
    points = np.random.default_rng(1).uniform(-0.5, 1.3, (200, 4))
    values = {"agidl": 1e-3, "kink": 0.2, "uc": 1, "etab": 2, "nb": -0.2}
    plain, swapped = solve(fet, points, **values), solve(fet, points[:, [2, 1, 0, 3]], **values)
    mirrored = solve(fet, -points, "p", **values)
    for kind, floor in (("current", 1e-18), ("charge", 1e-28)):
        np.testing.assert_allclose(swapped.sums(kind)[:, [2, 1, 0, 3]], plain.sums(kind), rtol=1e-9, atol=floor)
        np.testing.assert_allclose(mirrored.sums(kind), -plain.sums(kind), rtol=1e-12)
        np.testing.assert_allclose(plain.sums(kind).sum(axis=1), 0, atol=floor)
