"""From columns to values in the project's conventions, against a position or a time."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from fem.arrays import Array
from verification.cases.errors import InputError
from verification.readers.headers import Columns

POLAR_STRESSES = ("radial_stress", "hoop_stress", "axial_stress")
_SWAPPED = {
    "y": "z",
    "displacement_y": "displacement_z",
    "stress_yy": "stress_zz",
    "stress_xy": "stress_xz",
}
# In an r-z model x is the radius, y runs along the tunnel, and z round it. "" drops a column.
RENAMINGS = {
    "xy": {},
    "xz": _SWAPPED | {after: before for before, after in _SWAPPED.items()},
    "rz": {
        "stress_yy": "stress_zz",
        "stress_zz": "stress_yy",
        "y": "",
        "displacement_y": "",
        "stress_xy": "",
    },
}


@dataclass(frozen=True, eq=False)
class Series:
    """One quantity's values (n,), at positions (n, 2) from the tunnel's centre or at times (n,).

    since_first: whether the values count from the earliest reading, not from excavation.
    sideways: for a displacement vector, its largest tangential part over its largest radial one.
    """

    quantity: str
    values: Array
    places: Array
    since_first: bool = False
    sideways: float = 0.0

    @property
    def in_time(self) -> bool:
        return self.places.ndim == 1

    @property
    def abscissa(self) -> Array:
        return self.places if self.in_time else np.linalg.norm(self.places, axis=1)

    def only(self, rows: Array) -> "Series":
        return replace(self, values=self.values[rows], places=self.places[rows])

    def thinned(self, count: int) -> "Series":
        """At most this many rows, spread evenly from the nearest or earliest on."""
        order = np.argsort(self.abscissa, kind="stable")
        return self.only(order[np.unique(np.linspace(0, len(order) - 1, count).astype(int))])


@dataclass
class Frame:
    """How the file's numbers relate to the tunnel. centre and radius are in m, start in s.

    stress_sign, radial_sign: what makes compression, and movement inwards, positive.
    whole_vector: whether to give the displacement along both axes, and not only the radial part.
    omissions: what was in the file but is not compared.
    """

    path: Path
    radius: float
    stress_sign: int
    radial_sign: int
    plane: str | None
    centre: Array
    start: float | None
    notes: list[str]
    whole_vector: bool = False
    omissions: list[str] = field(default_factory=list)

    def series(self, columns: Columns) -> list[Series]:
        columns = self._in_xy_plane(columns)
        in_time = "time" in columns or "date" in columns
        places = self._times(columns) if in_time else self._positions(columns)
        found = self._values(columns, None if in_time else places)
        if not found:
            raise InputError(
                f"{self.path}: no column holds a stress, displacement or force that can be "
                "compared; name one with --column"
            )
        series = []
        for quantity, values in found.items():
            kept = (
                np.isfinite(values) & np.isfinite(places.reshape(len(values), -1)).all(axis=1)
                if len(values)
                else values > 0
            )
            if not kept.all():
                self.omissions.append(
                    f"{quantity}: {np.sum(~kept):,} of {len(kept):,} rows have no value."
                )
            if kept.any():
                sideways = (
                    _sideways(columns, places)
                    if quantity == "displacement" and not in_time
                    else 0.0
                )
                series.append(
                    self._zeroed(Series(quantity, values, places, sideways=sideways).only(kept))
                )
        if not series:
            raise InputError(f"{self.path}: no row has both a place and a value; fill them in")
        return series

    def _in_xy_plane(self, columns: Columns) -> Columns:
        """The columns under the names that they would have for a section in the x-y plane."""

        def varies(name: str) -> bool:
            values = columns.get(name, np.zeros(0))
            return len(np.unique(values[np.isfinite(values)].round(9))) > 1

        upright = "z" in columns and not varies("y") and (varies("z") or "y" not in columns)
        plane = self.plane or ("xz" if upright else "xy")
        if "x" in columns and not self.plane:
            self.notes.append(
                f"The section is taken to lie in the {plane} plane; --plane sets another."
            )
        names = RENAMINGS[plane]
        renamed = {names.get(name, name): values for name, values in columns.items()}
        renamed.pop("", None)
        return renamed

    def _zeroed(self, series: Series) -> Series:
        if not (series.in_time and series.quantity == "displacement"):
            return series
        if series.values[series.places.argmin()]:
            self.notes.append(
                "The readings are the wall's whole movement, since the first is not zero."
            )
            return series
        self.notes.append(
            "The first reading is zero, so the reference is counted from that reading too."
        )
        return replace(series, since_first=True)

    def _times(self, columns: Columns) -> Array:
        times = columns.get("time")
        if times is None:
            start = np.nanmin(columns["date"], initial=np.inf) if self.start is None else self.start
            if self.start is None:
                self.notes.append(
                    "Excavation is taken to be at the first date; --start DATE sets another."
                )
            times = columns["date"] - start
        if (times < 0).any():
            raise InputError(
                f"{self.path}: a reading comes before excavation; remove it, or check --start"
            )
        if (
            columns.keys() & {"radius", "x", "depth"}
            and (
                np.abs(np.linalg.norm(self._positions(columns), axis=1) / self.radius - 1) > 0.01
            ).any()
        ):
            raise InputError(
                f"{self.path}: readings against time must be on the wall; keep only those rows"
            )
        return times

    def _positions(self, columns: Columns) -> Array:
        if "x" in columns and ("y" in columns or "radius" not in columns):
            self.notes.append(
                f"The tunnel's centre is at ({self.centre[0]:g} m, {self.centre[1]:g} m); "
                "--centre X,Y sets another."
            )
            y = columns.get("y", np.full(len(columns["x"]), self.centre[1]))
            return np.column_stack([columns["x"], y]) - self.centre
        if "radius" in columns or "depth" in columns:
            radii = columns["radius"] if "radius" in columns else columns["depth"] + self.radius
        elif "distance" in columns and not (columns["distance"] < 0.99 * self.radius).any():
            self.notes.append(
                "The distance is taken from the tunnel's centre; --column depth=HEADER takes it "
                "from the wall."
            )
            radii = columns["distance"]
        else:
            raise InputError(
                f"{self.path}: no column surely gives the place; name one with --column radius=, "
                "depth= (from the wall), x= and y=, or time="
            )
        return np.column_stack([radii, 0 * radii])

    def _values(self, columns: Columns, places: Array | None) -> Columns:
        sign = self.stress_sign
        signs = {
            **dict.fromkeys(POLAR_STRESSES, sign),
            "displacement": self.radial_sign,
            "bolt_force": 1,
        }
        found = {name: own * columns[name] for name, own in signs.items() if name in columns}
        if "diameter_closure" in columns:
            found.setdefault("displacement", columns["diameter_closure"] / 2)
        if "stress_zz" in columns:
            found.setdefault("axial_stress", sign * columns["stress_zz"])
        if places is not None:
            for name, values in _polar(columns, places, sign).items():
                found.setdefault(name, values)
            if self.whole_vector and {"displacement_x", "displacement_y"} <= columns.keys():
                found |= {f"{axis}_displacement": columns[f"displacement_{axis}"] for axis in "xy"}
        for parts, polar in (
            (("stress_xx", "stress_yy", "stress_xy"), {"radial_stress", "hoop_stress"}),
            (("displacement_x", "displacement_y"), {"displacement"}),
        ):
            if columns.keys() & set(parts) and not found.keys() & polar:
                raise InputError(
                    f"{self.path}: Cartesian components need positions, and off the axes all of "
                    f"{', '.join(parts)}; add what is missing, or remove them"
                )
        if "total_displacement" in columns:
            found.setdefault("displacement", columns["total_displacement"])
            if found["displacement"] is columns["total_displacement"]:
                self.notes.append(
                    "The size of the displacement is taken as movement straight towards the centre."
                )
        return found


def _polar(columns: Columns, places: Array, sign: int) -> Columns:
    """A Cartesian component may be missing where the rows lie on an axis and it has no share."""
    angle = np.arctan2(places[:, 1], places[:, 0])
    cosine, sine = np.cos(angle), np.sin(angle)
    mixes = {
        "radial_stress": {
            "stress_xx": sign * cosine**2,
            "stress_yy": sign * sine**2,
            "stress_xy": 2 * sign * sine * cosine,
        },
        "hoop_stress": {
            "stress_xx": sign * sine**2,
            "stress_yy": sign * cosine**2,
            "stress_xy": -2 * sign * sine * cosine,
        },
        "displacement": {"displacement_x": -cosine, "displacement_y": -sine},
    }
    return {
        name: np.sum(
            [share * columns[part] for part, share in mix.items() if part in columns], axis=0
        )
        for name, mix in mixes.items()
        if mix.keys() & columns.keys()
        and all(part in columns or not (np.abs(share) > 1e-6).any() for part, share in mix.items())
    }


def _sideways(columns: Columns, places: Array) -> float:
    if not {"displacement_x", "displacement_y"} <= columns.keys():
        return 0.0
    vectors = columns["displacement_x"] + 1j * columns["displacement_y"]
    turned = np.nan_to_num(vectors * np.exp(-1j * np.arctan2(places[:, 1], places[:, 0])))
    return float(np.abs(turned.imag).max() / (np.abs(turned.real).max() or 1))
