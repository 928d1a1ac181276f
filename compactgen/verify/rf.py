"""The round trip for RF: the generated files in real simulators, against measured S-parameters."""

import tempfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from compactgen.arrays import Complexes
from compactgen.codegen.evaluator import Evaluator
from compactgen.codegen.lower import lower
from compactgen.errors import SimulationError
from compactgen.extract.points import ROOM_TEMPERATURE
from compactgen.extract.ssec import s_error
from compactgen.models.card import Card
from compactgen.rf.circuit import scattering
from compactgen.rf.twoport import TwoPort
from compactgen.simulators.bench import Bench
from compactgen.simulators.tools import find_routes
from compactgen.symbolic import Model
from compactgen.verify.physics import check_physics
from compactgen.verify.plan import Job
from compactgen.verify.results import Check, Outcome, Status, Verification
from compactgen.verify.roundtrip import expected, prepared, simulate

S_LIMIT = 0.05
_AGREEMENT = 1e-6
_MOST_FREQUENCIES = 40


def sampled(network: TwoPort) -> TwoPort:
    """Each frequency is a run of its own, so a spread of them is taken."""
    network = network.above_dc()
    rows = np.unique(np.linspace(0, len(network.frequency) - 1, _MOST_FREQUENCIES).round().astype(int))
    return replace(network, frequency=network.frequency[rows], s=network.s[rows])


def verify_rf(
    model: Model, card: Card, texts: Mapping[str, str], measured: TwoPort
) -> tuple[Verification, Complexes | None]:
    """With the S-parameters of the first simulator that ran."""
    evaluator = Evaluator(lower(model, card.values, card.polarity))
    jobs = [Job(Bench(card.name, {}, ROOM_TEMPERATURE, np.zeros((1, 4)), f)) for f in measured.frequency.tolist()]
    own = _two_port([expected(evaluator, job.bench) for job in jobs])
    outcomes, simulated = [], []
    with tempfile.TemporaryDirectory(prefix="compactgen-") as folder:
        for route in find_routes():
            checks: list[Check] = []
            outcomes.append(Outcome(route.key, route.title, route.detail, checks))
            if route.simulator is None:
                checks.append(Check(route.key, "Simulation", Status.NOT_RUN, detail=route.detail))
                continue
            try:
                file = prepared(route, Path(folder) / f"{card.name}{route.suffix}", texts[route.suffix], checks)
                s = _two_port(simulate(route, file, jobs))
            except SimulationError as error:
                checks.append(Check(route.key, "Simulation", Status.FAILED, detail=str(error)))
                continue
            simulated.append(s)
            detail = f"{len(jobs)} frequencies"
            checks.append(Check.of(route.key, "|ΔS| against the data", s_error(measured.s, s), S_LIMIT, "", detail))
            checks.append(Check.of(route.key, "S matches NumPy", float(np.abs(s - own).max()), _AGREEMENT, "", detail))
    result = Verification(model, card, None, outcomes, check_physics(model, card), against_s_parameters=True)
    return result, next(iter(simulated), None)


def _two_port(admittances: list[Complexes]) -> Complexes:
    """Gate and drain, with source and substrate at ground."""
    return scattering(np.concatenate(admittances)[:, 1::-1, 1::-1])
