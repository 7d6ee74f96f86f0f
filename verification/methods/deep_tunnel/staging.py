"""A case as the plane methods see it: its equivalent circle, and when each support acts."""

import numpy as np

from analytic.convergence_confinement.face_profiles import vlachopoulos_diederichs
from analytic.convergence_confinement.interaction import share_released_at
from analytic.problem import Tunnel, UnstableGroundError
from verification.cases.deep_tunnel import DeepTunnelCase
from verification.cases.errors import KeyProblemError, NotApplicableError
from verification.cases.supports import Stage
from verification.cases.text import listed
from verification.methods.registry import once_per_case


def supports_of(case: DeepTunnelCase) -> tuple[str, ...]:
    return tuple(name for name in ("bolts", "lining") if getattr(case, name))


def circle_of(case: DeepTunnelCase) -> Tunnel:
    """The circle of equal area under the mean stress at its centre."""
    return Tunnel(case.radius, case.mean_stress, case.tunnel.support_pressure)


def stages_after(case: DeepTunnelCase, share: float) -> list[Stage]:
    """All support goes in after one share of the release."""
    install = Stage.model_construct(install=supports_of(case), release=1 - share)
    return [Stage.model_construct(release=share), install]


@once_per_case
def stages_of(case: DeepTunnelCase) -> list[Stage]:
    """Stages that install every support and release all of the stress."""
    if case.face and supports_of(case) and not case.stages:
        try:
            bare = case.rock.exact(circle_of(case))
        except (UnstableGroundError, NotApplicableError):
            problem = "no profile of the bare tunnel says when this support acts; add [[stages]]"
            raise KeyProblemError("face", problem) from None
        distance = np.array(case.unsupported_rounds * case.round_length / case.radius)
        share = vlachopoulos_diederichs(distance, bare.plastic_radius / case.radius)
        return stages_after(case, share_released_at(bare, float(share) * bare.wall_displacement))
    named = {name for stage in case.stages for name in stage.install}
    first = tuple(name for name in supports_of(case) if name not in named)
    rest = max(0.0, 1 - sum(stage.release for stage in case.stages))
    return [Stage.model_construct(install=first), *case.stages, Stage.model_construct(release=rest)]


def released_before(case: DeepTunnelCase) -> dict[str, float]:
    """For each support, the share of the release at which it is installed."""
    shares, released = dict[str, float](), 0.0
    for stage in stages_of(case):
        shares.update(dict.fromkeys(stage.install, released))
        released += stage.release
    return shares


def staging_assumptions(case: DeepTunnelCase) -> list[str]:
    source = ", from the Vlachopoulos-Diederichs profile" if case.face and not case.stages else ""
    shares = released_before(case).items()
    return [
        f"[{name}] acts after {share:.0%} of the stress release{source}." for name, share in shares
    ]


def circle_simplification(case: DeepTunnelCase) -> list[str]:
    departures = listed(case.departures())
    return (
        [
            "it takes the circle of equal area, with the rock and the mean stress at its centre, "
            f"but {departures}"
        ]
        if departures
        else []
    )
