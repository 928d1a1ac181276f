"""The `fet` family: one channel of the common core, on a body or a back gate."""

import sympy as sp

from compactgen.models import core
from compactgen.symbolic import Estimates, Model, smooth_max, softplus
from compactgen.symbolic.model import BOLTZMANN
from compactgen.units import ZERO_CELSIUS

BODY, DRAIN, OUTPUT, HEAT = {"vbs": 2}, {"vds": 2}, {"vds": 4}, {"temp": 2}


def build() -> Model:
    m = Model("fet", "Charge-based field-effect transistor")
    v = core.bias(m)
    p = m.parameter
    # fmt: off
    w = p("w", 1e-6, "m", "Channel width", positive=True, instance=True)
    l = p("l", 1e-7, "m", "Channel length", positive=True, instance=True)
    mult = p("mult", 1, "", "Devices in parallel", positive=True, instance=True)
    tnom = p("tnom", 27, "degC", "Temperature at which the parameters hold", range=(-272, 1000), fit=False,
             start=lambda e: e.temperature - ZERO_CELSIUS)
    cox = p("cox", 0.0138, "F/m^2", "Gate capacitance per area", positive=True, fit=False)
    vth0 = p("vth0", 0.45, "V", "Threshold voltage, as for n-type", scale=0.2, start=lambda e: e.vth)
    u0 = p("u0", 0.03, "m^2/V/s", "Low-field mobility, given cox", positive=True, start=_mobility)
    n0 = p("n0", 1.3, "", "Subthreshold slope factor", range=(0.8, 1e4), positive=True,
           start=lambda e: e.slope_factor)
    theta1 = p("theta1", 0.1, "1/V", "Mobility reduction, first order", range=(-0.5, 1e3), scale=1,
               start=lambda e: 0.2 / e.overdrive)
    theta2 = p("theta2", 0, "1/V^2", "Mobility reduction, second order", range=(0, 100), scale=1)
    eta = p("eta", 0.02, "", "Drain-induced barrier lowering", range=(0, 10), scale=0.05, needs=DRAIN)
    k2 = p("k2", 0, "", "Body or back-gate effect, linear", scale=0.1, needs=BODY, start=lambda e: 0)
    k1 = p("k1", 0.3, "V^0.5", "Body effect, by the square root", range=(0, 20), needs={"vbs": 3},
           start=lambda e: 0.3 / (1 + (e.vbs / 4) ** 2))
    phi = p("phi", 0.8, "V", "Surface potential in inversion", range=(0.3, 2), fit=False)
    vsat = p("vsat", 1e5, "m/s", "Saturation velocity", positive=True, needs=DRAIN,
             start=lambda e: 1e5 * max(1, _mobility(e) / 0.05))
    alpha = p("alpha", 1, "", "Bulk-charge factor, over the slope factor", range=(1e-4, 3), positive=True,
              start=lambda e: min(1, 1.4 / e.slope_factor))
    knee = p("knee", 4, "", "Sharpness of saturation", range=(2.2, 12), positive=True, needs=OUTPUT)
    clm = p("clm", 0.03, "", "Channel-length modulation", range=(0, 10), scale=0.1, needs={"vds": 3})
    vclm = p("vclm", 0.05, "V", "Its voltage scale", range=(0.01, 100), positive=True, needs=OUTPUT)
    lambert = p("lambert", 1, "", "Shape of moderate inversion: 1 is Lambert's W", range=(0, 1.5))
    uc = p("uc", 0, "", "Coulomb scattering with no charge to screen it", range=(0, 100), scale=1)
    vc = p("vc", 0.1, "V", "Overdrive that screens it", range=(0.01, 100), positive=True)
    nd = p("nd", 0, "1/V", "Slope factor against drain bias", range=(0, 10), scale=0.1, needs=DRAIN)
    nb = p("nb", 0, "", "Slope factor against body bias", needs=BODY)
    etab = p("etab", 0, "", "Barrier lowering against body bias", scale=4, needs=BODY | DRAIN)
    ub = p("ub", 0, "", "Mobility against body bias", needs=BODY)
    vsatb = p("vsatb", 0, "", "Velocity saturation against body bias", needs=BODY | DRAIN)
    kink = p("kink", 0, "", "Size of the kink", positive=True, switch=True, scale=0.1, needs=OUTPUT)
    vkink = p("vkink", 3, "V", "Its voltage scale", range=(1, 100), positive=True, needs=OUTPUT)
    qkink = p("qkink", 2, "", "Charge at which it sets in", range=(0.1, 100), positive=True, needs=OUTPUT)
    agidl = p("agidl", 0, "A/V/m", "Gate-induced drain leakage", positive=True, switch=True,
              start=lambda e: 3 * e.off_current / (e.values["w"] * e.values["mult"]))
    bgidl = p("bgidl", 3, "V", "Its field scale", range=(0.01, 100), positive=True)
    egidl = p("egidl", -1, "V", "Drain-gate voltage at which it sets in", range=(-100, 100))
    kt1 = p("kt1", -7e-4, "V/K", "Threshold against temperature", needs=HEAT, start=lambda e: -7e-4)
    ute = p("ute", -1.3, "", "Temperature exponent of mobility", range=(-5, 5), needs=HEAT)
    vsate = p("vsate", -0.3, "", "Temperature exponent of saturation velocity", range=(-5, 5), scale=1,
              needs=HEAT | DRAIN)
    thetae = p("thetae", 0, "", "Temperature exponent of theta1 and theta2", range=(-5, 5), needs=HEAT)
    ne = p("ne", 0, "", "Temperature exponent of the slope factor", range=(-1.5, 1.5), scale=0.3, needs=HEAT)
    cov = p("cov", 3e-10, "F/m", "Overlap and fringe capacitance, each side", range=(0, 1e-6), fit=False)
    bulk = p("bulk", 1, "", "Share of the body's charge: 0 for a thin film", range=(0, 1), switch=True, fit=False)
    gamma = p("gamma", 0.3, "V^0.5", "Body factor of the depletion charge", positive=True, fit=False)
    dvfb = p("dvfb", 1.1, "V", "Threshold less flat-band voltage", range=(0, 100), fit=False)
    # fmt: on

    width = m.let("wtotal", mult * w)
    heat = m.let("tratio", m.temperature / (tnom + ZERO_CELSIUS))
    mobility = m.let("ueff", u0 * heat**ute)
    roughness = m.let("thetat", heat**thetae)
    sqphi = m.let("sqphi", sp.sqrt(smooth_max(phi + v.vsbx, 0.05, 0.03)))
    sqphi0 = m.let("sqphi0", sp.sqrt(smooth_max(phi, 0.05, 0.03)))
    body = m.let("body", 1 - 2 * sqphi0 / (sqphi + sqphi0), "body bias, mapped into (-1, 1)", range=(-1, 1))
    vth = vth0 + kt1 * (m.temperature - tnom - ZERO_CELSIUS) + k1 * (sqphi - sqphi0) + k2 * v.vsbx
    vth = m.let("vth", vth - eta * v.vdsx * _grown(etab * body), "Threshold voltage", units="V", output=True)
    transport = core.Transport(
        vth=vth,
        n=m.let("n", n0 * heat**ne * _grown(nd * v.vdsx + nb * body), "slope factor"),
        beta=m.let("beta", width / l * cox * mobility * _grown(ub * body)),
        theta1=theta1 * roughness,
        theta2=theta2 * roughness,
        coulomb=uc,
        screening=vc,
        velocity=m.let("ecinv", mobility / (vsat * heat**vsate * l) * _grown(vsatb * body)),
        alpha=alpha,
        lambert=lambert,
        knee=knee,
        clm=clm,
        vclm=vclm,
        kink=kink,
        vkink=vkink,
        qkink=qkink,
    )
    channel = core.channel(m, v, transport)
    m.current("d", "s", channel.ids)
    m.noise("d", "s", 4 * BOLTZMANN * m.temperature * channel.conductance, "thermal")

    area = m.let("cgate", cox * width * l)
    for end, share in (("s", channel.source_charge), ("d", channel.drain_charge)):
        m.charge("g", end, area * share + cov * width * m.v("g", end))
        field = m.let(f"vtun_{end}", smooth_max(m.v(end, "g") - egidl, 1e-3, 0.05))
        junction = m.v(end, "b") / sp.sqrt(m.v(end, "b") ** 2 + 1e-4)
        m.current(end, "b", agidl * width * junction * field * sp.exp(-bgidl / field))

    above = m.let("vgfb", m.v("g", "b") - vth0 + dvfb, "gate against flat band")
    depleting = m.let("vdep", 0.1 * softplus(above / 0.1))
    depth = m.let("rdep", sp.sqrt(gamma**2 / 4 + depleting))
    inversion = channel.source_charge + channel.drain_charge
    m.charge("g", "b", bulk * area * (above - depleting + gamma * (depth - gamma / 2 - inversion / (2 * depth))))
    return m


def _mobility(e: Estimates) -> float:
    v = e.values
    return 1.3 * e.beta * v["l"] / (v["cox"] * v["w"] * v["mult"])


def _grown(x: sp.Expr) -> sp.Expr:
    """Like 1 + x for small x, and positive for all."""
    return smooth_max(2 * x, 0, 1)
