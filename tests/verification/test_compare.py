import json
import zipfile
from dataclasses import replace
from datetime import datetime, timedelta

import meshio
import numpy as np
import openpyxl
import pytest

from analytic import Rock, SelfSimilar, Tunnel
from analytic.exact.elastic import kirsch
from analytic.problem import ElasticRock
from meshes import quarter_ring
from verification import InputError, compare, load_case, run
from verification.catalogue.cases import CREEP, ELASTIC, HOLE

ROCK = Rock(9 * 3.9e9 * 2.8e9 / 14.5e9, 6.1 / 29, 3.45e6, np.radians(30))
TUNNEL, RADII = Tunnel(1, 30e6), np.linspace(1, 4, 13)
HEADER = ["Radius (m)", "Radial stress [MPa]", "Hoop stress [MPa]", "u_r/mm"]


def rows(tunnel=TUNNEL, rock=ROCK, radii=RADII):
    fields = SelfSimilar(tunnel, rock).fields(radii)
    return np.column_stack(
        [radii, fields.radial_stress / 1e6, fields.hoop_stress / 1e6, 1e3 * fields.displacement]
    )


def text(table=None, header=HEADER, delimiter=",", form="{:.6f}"):
    lines = [delimiter.join(map(form.format, row)) for row in (rows() if table is None else table)]
    return "\n".join([delimiter.join(header), *lines, ""])


def compared(tmp_path, content, case=HOLE, name="a.csv", **options):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return compare(case, tmp_path / name, **options)


SAVED = {
    "clean": text(),
    "byte-order mark": text().encode("utf-8-sig"),
    "UTF-16 with tabs": text(delimiter="\t").replace("\n", "\r\n").encode("utf-16"),
    "GBK": text(header=["半径（m）", "径向应力（MPa）", "切向应力（MPa）", "位移（mm）"]).encode(
        "gbk"
    ),
    "code page": (
        "Größe\n"
        + text(header=["R (m)", "Sig r (N/mm²)", "sigma_theta, MPa", "UR (MM)"], delimiter=";")
    ).encode("cp1252"),
    "decimal commas": text(delimiter=";").replace(".", ","),
    "quoted decimal commas": text(form='"{:.6f}"').replace(".", ","),
    "titles and blanks": "Tunnel 7, run 2\n\n"
    + text().replace("\n2.0", "\n,,,\n\n2.0")
    + "End of data\n",
    "units row": text(header=["r", "σr", "σθ", "Displacement\nm,MPa,MPa,mm"]),
    "white space and Fortran": "# "
    + text(delimiter=" ", form="{:15.7E}").replace("E+", "D+").replace("E-", "D-"),
    "units twice": text(header=[*HEADER[:3], "u_r/mm\nm,-,MPa,mm"]),
    "capitals": text().upper(),
    "other columns": "\n".join(
        f"{'zone' if n == 0 else 'A'},{line}," for n, line in enumerate(text().splitlines())
    ),
}


@pytest.mark.parametrize("way", SAVED)
def test_files_as_people_save_them_give_the_clean_result(tmp_path, way):
    found = compared(tmp_path, SAVED[way], tolerance=1e-4)
    assert found.passed
    assert {name: one["points"] for name, one in found.as_json()["quantities"].items()} == {
        "radial_stress": 13,
        "hoop_stress": 13,
        "displacement": 13,
    }


def test_the_largest_error_is_found_with_its_place_and_sets_the_status(
    rockproof, examples, tmp_path
):
    table = rows()
    table[4, 2] += 0.9
    (tmp_path / "a.csv").write_text(text(table).replace(f"{table[7, 1]:.6f}", ""))
    status, out, _ = rockproof("compare", examples / "hole.toml", tmp_path / "a.csv", "--json")
    found = json.loads(out)
    hoop = found["quantities"]["hoop_stress"]
    assert (status, found["diagnosis"], found["quantities"]["radial_stress"]["points"]) == (
        1,
        [],
        12,
    )
    assert (hoop["largest_error"], hoop["rms_error"], hoop["at"]["radius"]) == pytest.approx(
        (0.03, 0.03 / 13**0.5, 2), rel=1e-3
    )
    assert (
        rockproof("compare", examples / "hole.toml", tmp_path / "a.csv", "--tolerance", "3.1%")[0]
        == 0
    )


@pytest.mark.parametrize(
    ("table", "names"),
    [
        (rows() * [1, -1, -1, -1], {"tension_positive"}),
        (rows() * [1, 1e3, 1e3, 1], {"unit_factor"}),
        (rows() * [1, 1, 1, 1e-3], {"unit_factor"}),
        (rows() * [1e3, 1, 1, 1], {"unit_factor"}),
        (rows() * [1, -1e-3, -1e-3, 1], {"unit_factor", "tension_positive"}),
        (
            rows() + np.outer(RADII, [0, 0, 0, 30e9 / (2 * (3.9e9 + 2.8e9 / 3))]),
            {"initial_displacement"},
        ),
        (rows(Tunnel(2, 30e6), radii=2 * RADII), {"diameter_for_radius"}),
        (rows() * [2, 1, 1, 1], {"diameter_for_radius"}),
        (rows(Tunnel(1, 30e6, 0, 5)), {"near_boundary"}),
        (rows(Tunnel(1, 30e6, 0, 6, True)), {"near_boundary"}),
        (rows(rock=replace(ROCK, dilation_angle=ROCK.friction_angle)), {"associated_flow"}),
        (rows(rock=replace(ROCK, cohesion=2e6)), set()),
    ],
)
def test_each_known_mistake_fails_with_its_own_diagnosis(tmp_path, table, names):
    found = compared(tmp_path, text(table, form="{:.8g}"))
    assert not found.passed
    assert {mistake.name for mistake in found.diagnosis} == names


@pytest.mark.parametrize("plane", ["xy", "xz"])
@pytest.mark.parametrize("at_cells", [False, True])
def test_a_field_file_with_cartesian_components(tmp_path, plane, at_cells):
    mesh = quarter_ring(np.geomspace(1, 5, 9), 6)
    places = mesh.points[mesh.cells].mean(axis=1) if at_cells else mesh.points
    radii = np.linalg.norm(places, axis=1)
    (c, s), fields = places.T / radii, SelfSimilar(TUNNEL, ROCK).fields(radii)
    radial, hoop, axial = -np.array(fields[:3]) / 1e6
    xx, yy, xy, zero = (
        radial * c * c + hoop * s * s,
        radial * s * s + hoop * c * c,
        (radial - hoop) * c * s,
        0 * c,
    )
    order = [0, 1, 2] if plane == "xy" else [0, 2, 1]
    data = {
        "sigma": np.column_stack(
            [xx, yy, axial, xy] if plane == "xy" else [xx, axial, yy, zero, zero, xy]
        ),
        "displacement": (-fields.displacement * np.array([c, s, zero])).T[:, order],
    }
    points = np.pad(mesh.points + np.array([150, -650]), ((0, 0), (0, 1)))[:, order]
    meshio.write(
        tmp_path / "a.vtu",
        meshio.Mesh(
            points,
            [("quad8", mesh.cells)],
            **(
                {"cell_data": {k: [v] for k, v in data.items()}}
                if at_cells
                else {"point_data": data}
            ),
        ),
    )
    found = compare(
        HOLE,
        tmp_path / "a.vtu",
        centre="150,-650",
        sign="tension-positive",
        units={"stress": "MPa"},
        tolerance=1e-3,
    )
    assert found.passed
    assert len(found.differences) == 5


def test_sideways_movement_fails(tmp_path):
    found = compared(tmp_path, "x,y,u_x [10^-3 m],uy (mm)\n1,0,-12.27,5\n")
    assert [check.name for check in found.checks if not check.passed] == ["tangential displacement"]


def test_our_own_axisymmetric_field_passes_as_an_r_z_model(tmp_path):
    run(load_case(HOLE, {"mesh.levels": 1}), "fem_axisymmetric").save(tmp_path)
    assert compare(HOLE, tmp_path / "fem_axisymmetric.vtu", plane="rz", tolerance=5e-3).passed


def test_columns_can_be_named_by_number_under_a_title(tmp_path):
    content = "Table 1 disp\n1 0.01227\n4 0.002417\n"
    assert compared(tmp_path, content, columns={"radius": "1", "displacement": "2"}).passed


def test_unequal_stress_is_compared_point_by_point(tmp_path):
    angles = np.linspace(0, 6, 13)
    fields = kirsch(
        1, 30e6, 15e6, ElasticRock(ROCK.young_modulus, ROCK.poisson_ratio), RADII, angles
    )
    content = text(
        np.column_stack([RADII * np.cos(angles), RADII * np.sin(angles), fields.hoop_stress]),
        ["x", "y", "hoop stress"],
    )
    case = load_case(HOLE, {**ELASTIC, "stress.horizontal_ratio": 0.5, "mesh.levels": 1})
    assert compared(tmp_path, content, case, method="fem_plane_strain", tolerance=5e-3).passed
    assert not compared(tmp_path, content, load_case(HOLE, ELASTIC)).passed


# The wall displacement of the creep paper's first case, in mm, at 100, 1000 and 10,000 s.
SECONDS, CLOSURE = [100, 1000, 10_000], np.array([2.100585, 4.839674, 5.457872])
START = datetime(2024, 3, 25, 8)


@pytest.mark.parametrize(
    "form", ["%Y-%m-%d %H:%M:%S", "%d.%m.%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%d-%b-%Y %H:%M:%S"]
)
def test_dated_readings_that_start_after_excavation(tmp_path, form):
    lines = [
        f"{(START + timedelta(seconds=time)).strftime(form)},{value}"
        for time, value in zip(SECONDS, CLOSURE - CLOSURE[0], strict=True)
    ]
    content = "\n".join(["Date,Convergence (mm)", *lines, ""])
    found = compared(tmp_path, content, CREEP, start=START.isoformat(), tolerance=1e-5)
    assert found.passed
    assert "counted from that reading" in " ".join(found.readings)
    assert not compared(tmp_path, content, CREEP, tolerance=1e-3).passed


def test_a_loggers_date_and_time_of_day_are_joined(tmp_path):
    content = "Date,Time,u (mm)\n2024-03-25,08:01:40,2.100585\n2024-03-25,08:16:40,4.839674\n"
    assert compared(tmp_path, content, CREEP, start=START.isoformat(), tolerance=1e-5).passed


def test_a_spreadsheets_day_numbers_are_dates(tmp_path):
    lines = [
        f"{45376 + 1 / 3 + time / 86400:.9f},{value}"
        for time, value in zip(SECONDS, CLOSURE, strict=True)
    ]
    content = "\n".join(["Date,u (mm)", *lines, ""])
    assert compared(tmp_path, content, CREEP, start=START.isoformat(), tolerance=1e-5).passed


def test_a_workbook_with_named_columns_and_a_hostile_title(tmp_path):
    book = openpyxl.Workbook()
    book.active.append([1, 2])
    sheet = book.create_sheet("Readings")
    for row in [
        ["Section 4"],
        ["Elapsed [h]", "<b>pin</b> 3", "<img src=x>"],
        *([time / 3600, value, 1] for time, value in zip(SECONDS, CLOSURE, strict=True)),
    ]:
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    options = {
        "columns": {"displacement": "<b>pin</b> 3"},
        "units": {"displacement": "mm"},
        "tolerance": 1e-5,
    }
    with pytest.raises(InputError, match=r"--sheet.*Readings"):
        compare(CREEP, tmp_path / "a.xlsx", **options)
    found = compare(CREEP, tmp_path / "a.xlsx", sheet="Readings", **options)
    found.save(tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert found.passed
    assert "&lt;b&gt;pin" in page
    assert "<img" not in page


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", "", "empty"),
        ("a.csv", bytes(range(256)), "binary"),
        ("a.csv", text()[:-25], "cut off"),
        ("a.csv", ",".join(HEADER), "no rows"),
        ("a.csv", text(header=list("abcd")), "--column"),
        ("a.csv", text(header=["r", "u", "ur", "sr"]), "both 'u' and 'ur'"),
        ("a.csv", text(header=["r (m)", "sr (mm)", "st", "u"]), "'mm' is not a unit of stress"),
        ("a.csv", text().replace("1.250000", "1.2.5"), "line 3: '1.2.5'"),
        ("a.csv", text().replace("1.250000", "1,25"), "line 3 has 5 cells"),
        ("a.csv", text().replace("1.250000", "inf"), "infinite"),
        ("a.csv", "r\tu\n1,000\t12,272\n2,000\t5,161\n", "thousands or decimals"),
        ("a.csv", "r (m),u (m)\nm,mm\n1,2\n", "one of the two units"),
        ("a.csv", "t (d),ux\n3,4\n4,5\n", "Cartesian components need positions"),
        ("a.csv", "r (m),u (mm)\n1,12\nr (m),u (m)\n1,12\n", "second table"),
        ("a.csv", "time,u\n1,2\n2,3\n", "--unit time=d"),
        ("a.csv", "date,u\n01/02/2024,2\n02/02/2024,3\n", "--date-order"),
        ("a.xlsx", "PK\3\4 and no more", "cut off"),
        ("a.vtu", "<VTKFile", "cut off"),
    ],
    ids=lambda value: repr(value)[:16],
)
def test_what_cannot_be_read_surely_is_refused(tmp_path, name, content, message):
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        compared(tmp_path, content, name=name)


def test_size_limits_are_applied_before_reading(tmp_path):
    with (tmp_path / "a.csv").open("wb") as file:
        file.truncate(201_000_000)
    with zipfile.ZipFile(
        tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(101_000_000))
    for name in ("a.csv", "a.xlsx"):
        with pytest.raises(InputError, match="above the limit"):
            compare(HOLE, tmp_path / name)
