"""The one recorder. It reads a model after every step, and keeps each gauge's worst value."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from fem import Excavation
from fem.stages import Stage
from fem.tunnel import Observer
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.methods.quantities import TunnelCase, loose_linings, name_for
from verification.methods.readings.movement import Movement
from verification.methods.readings.supports import bolt_readings, lining_readings
from verification.methods.solution import Gauge, Peak

# A value that grows by less than this share in a step keeps its stage and time.
STEADY = 1e-5


class Recorder:
    """now, peaks: the latest readings, and the worst. A support that is not in yet has none,
    and one that is gone has only its worst.

    on_section: whether the model is one of any section, and not of rings or a slice.
    of_round: in a model with a face, the round that is read.
    """

    def __init__(
        self, case: TunnelCase, state: Excavation, on_section: bool = False, of_round: str = ""
    ) -> None:
        self.case, self.state, self.on_section = case, state, on_section
        self.movement = Movement(case, state.ground, of_round or "wall")
        self._ending, self._round_length = "", 0.0
        if of_round and isinstance(case, DeepTunnelCase):
            self._ending, self._round_length = f" of {of_round}", case.round_length
        self.now: dict[Gauge, Peak] = {}
        self.peaks: dict[Gauge, Peak] = {}

    def perform(self, action: Stage, stage: int, after_step: Observer = lambda _: None) -> None:
        """One stage of the model, which is part of this stage of the case."""

        def observe(state: Excavation) -> None:
            self._read(stage)
            after_step(state)

        self.state.perform(action, observe)
        self._read(stage)

    def _read(self, stage: int) -> None:
        removed = self.state.placed.removed
        self.now = {gauge: one for gauge, one in self.now.items() if gauge.support not in removed}
        for gauge, reading in self._readings():
            self.now[gauge] = reading = replace(reading, stage=stage, time=self.state.clock.time)
            worst, size = self.peaks.setdefault(gauge, reading), abs(reading.value)
            if size > abs(worst.value) * (1 + STEADY):
                self.peaks[gauge] = reading
            elif size >= abs(worst.value):
                self.peaks[gauge] = replace(reading, stage=worst.stage, time=worst.time)
            if reading.stress:  # for the capacity diagrams, and the steel that is needed
                self.peaks[gauge] = replace(self.peaks[gauge], history=(*worst.history, reading))

    def _readings(self) -> Iterator[tuple[Gauge, Peak]]:
        membranes = self.state.placed.membranes
        loose = {x: membranes[x] for x in loose_linings(self.case) if x in self.state.linings}
        yield from self.movement.readings(loose)
        for table in self.case.bolt_sets:
            if bolts := self.state.bolts.get(table.name + self._ending):
                yield from bolt_readings(table.name, bolts, self.on_section, self._round_length)
        # Between steps, a lining that yields carries a little more than it can.
        if self.state.linings_at_rest():
            for one in self.case.linings:
                if lining := self.state.linings.get(one.name + self._ending):
                    yield from lining_readings(self.case, self.state, one, lining, self.on_section)


def by_name(case: TunnelCase, readings: Mapping[Gauge, Peak]) -> dict[str, Peak]:
    """Of the supports: the largest of each kind, and where there are several, each one's own."""
    ranked = sorted(readings.items(), key=lambda item: abs(item[1].value))
    return {
        name: reading
        for (kind, support, _), reading in ranked
        if support
        for name in (kind, name_for(case, support, kind))
    }


def loads_of(case: TunnelCase, readings: Mapping[Gauge, Peak]) -> dict[str, float]:
    return {name: float(reading.value) for name, reading in by_name(case, readings).items()}
