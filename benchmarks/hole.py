"""The Mohr-Coulomb hole that all three programs solve, inside a traction boundary."""

import json
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from timing import ROCKPROOF, ROOT, Timing, timed

from analytic import Rock, SelfSimilar, Tunnel
from meshes import Mesh, quarter_ring

# In m and MPa.
IN_SITU, COHESION, FRICTION, OUTER_RADIUS = 30.0, 3.45, 30.0, 50.0
YOUNG_MODULUS, POISSON_RATIO = 9 * 3900 * 2800 / (3 * 3900 + 2800), 6100 / 29000


@dataclass(frozen=True)
class Hole:
    radial_cells: int
    ring_cells: int
    dilation: float
    steps: int = 10
    radius: float = 1.0
    outer_radius: float = OUTER_RADIUS

    def mesh(self) -> Mesh:
        return quarter_ring(
            np.geomspace(self.radius, self.outer_radius, self.radial_cells + 1), self.ring_cells
        )

    def error(self, wall_displacement: float) -> float:
        rock = Rock(
            YOUNG_MODULUS,
            POISSON_RATIO,
            COHESION,
            math.radians(FRICTION),
            math.radians(self.dilation),
        )
        return abs(
            wall_displacement
            / SelfSimilar(Tunnel(1, IN_SITU, 0, OUTER_RADIUS), rock).wall_displacement
            - 1
        )

    def case(self) -> str:
        text = (ROOT / "examples" / "hole.toml").read_text("utf-8")
        settings = f"""
            [mesh]
            radial_cells = {self.radial_cells}
            ring_cells = {self.ring_cells}
            outer_radius = "{OUTER_RADIUS} m"
            outer_boundary = "traction"
            levels = 1
            [solver]
            steps = {self.steps}
        """
        return text.replace('"0 deg"', f'"{self.dilation} deg"') + settings


def run_rockproof(hole: Hole, folder: Path, repeats: int) -> tuple[Timing, float]:
    """The timing and the wall displacement."""
    (folder / "hole.toml").write_text(hole.case(), "utf-8")
    timing = timed(
        [ROCKPROOF, "run", "hole.toml", "--method", "fem_plane_strain", "--json"], folder, repeats
    )
    return timing, json.loads(timing.output)["methods"]["fem_plane_strain"]["wall_displacement"]
