"""What a design must meet. It follows from the case alone, before any solve."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from verification.cases.creep import CreepCase
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.loosening import LooseningCase
from verification.cases.table import Case
from verification.judging.quantities import words
from verification.methods.quantities import TunnelCase
from verification.methods.readings.utilisation import member_name
from verification.methods.solution import FACTOR, NEEDED, Gauge


@dataclass(frozen=True)
class Demand:
    """The worst of its gauges must stay below the limit; or above it, if that is a least value.

    is_strength: whether the limit is a support's own strength, and not one of [limits].
    """

    name: str
    title: str
    gauges: tuple[Gauge, ...]
    limit: float
    is_least: bool = False
    is_strength: bool = False

    def use_at(self, value: float) -> float:
        """1 at the limit, and at most a thousand."""
        asked, given = (self.limit, value) if self.is_least else (value, self.limit)
        return max(asked, 0) / max(given, asked / 1e3, 1e-30)


STANDING = Demand("standing", "ground's standing", (FACTOR,), 1.0, is_least=True)


def demands_of(case: Case) -> list[Demand]:
    """With a limit of infinity, a member has no strength in the case, and is not checked."""
    return [one for one in _all_of(case) if math.isfinite(one.limit)]


def not_checked(case: Case) -> list[str]:
    return [one.title for one in _all_of(case) if math.isinf(one.limit)]


def _all_of(case: Case) -> Iterator[Demand]:
    if isinstance(case, DeepTunnelCase | LooseningCase) and (least := case.limits.factor_of_safety):
        yield Demand("factor_of_safety", "factor of safety", (FACTOR,), least, is_least=True)
    if isinstance(case, LooseningCase) and (given := case.support.pressure) is not None:
        yield Demand("pressure", "support's pressure", (NEEDED,), given)
        yield STANDING
    if isinstance(case, DeepTunnelCase | CreepCase):
        yield from _limits(case)
        yield from _strengths(case)
    if isinstance(case, DeepTunnelCase) and case.stress.depth:
        yield STANDING


def _limits(case: TunnelCase) -> Iterator[Demand]:
    for name, limit in case.limits.given().items():
        gauges = {
            "bolt_force": [Gauge(name, one.name) for one in case.bolt_sets],
            "bond_stress": [Gauge(name, one.name) for one in case.bolt_sets if one.bond],
        }.get(name, [Gauge(name)])
        yield Demand(name, words(name), tuple(gauges), limit, name == "stability_coefficient")


def _strengths(case: TunnelCase) -> Iterator[Demand]:
    members = []
    for bolts in case.bolt_sets:
        members.append((Gauge("bolt_force", bolts.name), "bar", bolts.yield_force))
        if bolts.bond:
            strength = bolts.bond_strength or math.inf
            members.append((Gauge("bond_stress", bolts.name), "bond", strength))
    for lining in case.linings:
        for profile in lining.profiles:
            gauge = Gauge("lining_utilisation", lining.name, member_name(profile))
            has_strength = math.isfinite(profile.compressive_strength)
            members.append((gauge, gauge.member, 1.0 if has_strength else math.inf))
    for gauge, part, strength in members:
        name = gauge.support
        owner = f"the {name}" if name in ("bolts", "lining") else f'"{name}"'
        yield Demand(f"{name}: {part}", f"{part} of {owner}", (gauge,), strength, is_strength=True)
