"""Draws the manual's pictures. `make reports` runs it."""

import re
import tomllib
from pathlib import Path

import numpy as np
import shapely
from matplotlib.collections import PolyCollection

from meshes import quarter_ring
from verification import load_case, risk, run
from verification.report.figures import problems
from verification.report.figures.plots import picture
from verification.report.figures.problems import BOLT, LOAD, ROCK, YIELDED, arrows, disc, name
from verification.report.figures.risk import solved_draws
from verification.report.figures.section import drawing
from verification.report.figures.supports import yield_and_bolts

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[1] / "examples"
DRAWN = "twin", "highway", "final-lining", "shield", "bedded"


def case_in(page):
    text = (HERE.parent / page).read_text("utf-8")
    return load_case(tomllib.loads(re.search(r"```toml\n(.*?)```", text, re.S)[1]))


def road(blocks):
    result = run(EXAMPLES / "road.toml", ["fem_plane_strain"])
    yield_and_bolts(blocks, result.case, result.methods["fem_plane_strain"].mesh)


def hole(blocks):
    with problems.sketch(blocks, "", (-3, 10), (-3, 3)) as axes:
        problems.deep_rock(axes, "In-situ stress")
        disc(axes, 1.75, YIELDED)
        disc(axes, 1, "white", edgecolor="black")
        arrows(axes, problems.rays(12), 0.35 * problems.rays(12))
        name(axes, "Elastic rock", (2.1, 1.1), (3.3, 1.1))
        name(axes, "Yielded rock, out to the plastic radius Rp", (1.4, 0.3), (3.3, 0.3))
        name(axes, "The support's pressure on the wall", (0.72, -0.42), (3.3, -0.8))


def softening(blocks):
    with picture(blocks, "", height=1.9, width=4.5) as axes:
        axes.plot([0, 1, 2], [1, 0.4, 0.4])
        axes.set_xticks([0, 1], ["0", "plastic_strain"])
        axes.set_yticks([0.4, 1], ["residual", "peak"])
        axes.set(xlabel="Plastic shear strain γ", ylabel="Strength", xlim=(0, 2), ylim=(0, 1.1))


def water(blocks):
    with problems.sketch(blocks, "", (-3.1, 10), (-2.8, 3.6)) as axes:
        for x, heading in ((0, "Drained"), (6.8, "Watertight")):
            axes.fill_between([x - 3, x + 3], -2, 3, color=ROCK)
            axes.hlines([3, 2.3], x - 3, x + 3, ["black", BOLT], ["-", "--"], linewidth=1)
            axes.text(x, 3.2, heading, ha="center", weight="bold")
            axes.text(x - 2.9, 2.42, "Water table", color=BOLT)
            axes.fill(*(0.9 * problems.rays(60) + [x, 0]).T, fc="white", ec="black", lw=0.8)
        axes.fill(*(0.85 * problems.rays(60) + [6.8, 0]).T, fill=False, ec="#777777", lw=4)
        rays = problems.rays(12)
        arrows(axes, 0.6 * rays, -1.2 * rays, BOLT)
        arrows(axes, 0.95 * rays + [6.8, 0], -(0.6 - 0.15 * rays[:, 1:]) * rays, BOLT)
        axes.text(0, -2.5, "The water flows in, and drags on the rock", ha="center")
        axes.text(6.8, -2.5, "The water presses on the lining", ha="center")


def reinforcement(blocks):
    with problems.sketch(blocks, "", (-1.2, 9), (-0.5, 2.4)) as axes:
        axes.fill_between([0, 4.5], 1.6, 2.2, color=ROCK)
        axes.fill_between([0, 4.5], 0, 1.6, facecolor="#dddddd", edgecolor="black", linewidth=0.8)
        axes.hlines([0.25, 1.35], 0, 4.5, BOLT, linewidth=2)
        axes.vlines(np.linspace(0.45, 4.05, 5), 0.25, 1.35, BOLT, linewidth=0.7)
        arrows(axes, [(0, 0.8)], (1, 0))
        axes.text(-0.6, 0.95, "Thrust", ha="center", color=LOAD)
        axes.text(2.25, 1.9, "Rock", ha="center", va="center")
        axes.text(2.25, -0.3, "The tunnel", ha="center", va="center")
        name(axes, "outer_area, at outer_inset from its face", (4.4, 1.35), (4.9, 1.35))
        name(axes, "link_area", (4.05, 0.8), (4.9, 0.8))
        name(axes, "inner_area, at inner_inset from its face", (4.4, 0.25), (4.9, 0.25))


def cells(blocks):
    mesh = quarter_ring(np.geomspace(1, 4, 9), ring_cells=8)
    outlines = mesh.points[mesh.cells[:, [0, 4, 1, 5, 2, 6, 3, 7]]]
    one = outlines[np.argmax(mesh.centres() @ [1, 0.6])]
    with problems.sketch(blocks, "", (-0.2, 12), (-0.2, 5)) as axes:
        axes.add_collection(PolyCollection(list(outlines), fc=ROCK, ec="#777777", lw=0.5))
        for ray in problems.rays(32)[:9]:
            axes.plot(*np.outer([4, 4.9], ray).T, ":", color="#777777", linewidth=0.8)
        axes.fill(*one.T, color=YIELDED)
        axes.plot(*one.T, "ko", markersize=2.5)
        name(axes, "Infinite elements, for the rock beyond", (2.9, 3.5), (5.3, 3.5))
        name(axes, "A curved cell, with eight nodes", one.mean(axis=0), (5.3, 2))
        name(axes, "A line of symmetry, on rollers", (3.3, 0), (5.3, 0.5))
        axes.text(0.35, 0.35, "Tunnel", ha="center", va="center")


def safety(blocks):
    with problems.sketch(blocks, "", (-0.1, 13), (-0.8, 4.2)) as axes:
        for x, heading in ((3, "Lower bound"), (9.8, "Upper bound")):
            axes.fill_between([x - 3, x + 3], 0, 3.6, color=ROCK)
            axes.plot([x - 3, x + 3], [3.6, 3.6], "k", linewidth=1)
            axes.fill_between([x - 1, x + 1], 0.4, 1.6, fc="white", ec="black", linewidth=0.8)
            axes.text(x, 3.8, heading, ha="center", weight="bold")
        turn = np.linspace(0, np.pi, 30)
        for size in (0, 0.35, 0.7):
            arch = 3 + (1.35 + size) * np.cos(turn), 0.4 + (1.9 + 1.3 * size) * np.sin(turn) ** 0.6
            axes.plot(*arch, color=BOLT, linewidth=0.9)
        axes.fill([8.8, 10.8, 10.5, 9.1], [1.6, 1.6, 3.6, 3.6], fc=YIELDED, ec=LOAD, linewidth=0.9)
        arrows(axes, [(9.8, 2.1)], (0, -1))
        axes.text(3, -0.5, "Stresses within the strength carry the ground", ha="center")
        axes.text(9.8, -0.5, "A mechanism falls", ha="center")


def chance(blocks):
    blocks += solved_draws(risk(EXAMPLES / "uncertain.toml", jobs=1))


def save(title, blocks):
    svg = re.sub(r'(?<= d=")M[\d\s.L-]+', lambda line: _lighter(line[0]), blocks[0].svg)
    (HERE / f"{title}.svg").write_text(svg, "utf-8")


def _lighter(line):
    """An outline has thousands of points, of which a twentieth of a pixel needs few."""
    points = np.array(re.findall(r"[\d.-]+", line), float).reshape(-1, 2)
    if len(points) > 2:
        points = shapely.LineString(points).simplify(0.04, preserve_topology=False).coords
    return "M " + " L ".join(f"{x:.2f} {y:.2f}" for x, y in points) + " "


if __name__ == "__main__":
    for sketch in (problems.reinforced_body, problems.bolted_creep, problems.loosening):
        save(sketch.__name__.replace("_", "-"), sketch())
    for example in DRAWN:
        save(example, drawing(load_case(EXAMPLES / f"{example}.toml")))
    save("street", drawing(case_in("surface-loads.md")))
    save("valley", drawing(case_in("ground.md"))[1:])
    for draw in (hole, softening, water, reinforcement, cells, safety, chance, road):
        draw(found := [])
        save(draw.__name__, found)
