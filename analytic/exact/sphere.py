"""A spherical cavity in Mohr-Coulomb rock with friction, under hydrostatic stress."""

from analytic.problem import Rock, Tunnel, passive_ratio


def spherical_cavity(tunnel: Tunnel, rock: Rock) -> tuple[float, float]:
    """The plastic radius and the wall displacement, in m.

    Both hoop stresses are N·σr + σc, so σr + c·cot φ grows as r^(2N − 2). The flow rule gives
    du/dr + 2β·u/r = εr + 2β·εθ in the elastic strains, which integrates term by term.
    """
    slope, beta = passive_ratio(rock.friction_angle), passive_ratio(rock.dilation_angle)
    nu, shift = rock.poisson_ratio, rock.uniaxial_strength / (slope - 1)
    far, wall = tunnel.in_situ + shift, tunnel.support_pressure + shift
    front = max(3 * far / (1 + 2 * slope), wall)
    power = 2 * (slope - 1)
    ratio = (front / wall) ** (1 / power)

    growing = wall * (1 - 2 * nu * slope + 2 * beta * ((1 - nu) * slope - nu))
    uniform = far * (1 - 2 * nu)
    spread = 2 * beta + 1
    elastic = growing * (ratio ** (spread + power) - 1) / (spread + power) - uniform * (
        ratio**spread - 1
    )
    strain = (far - front) / (4 * rock.shear_modulus) * ratio**spread - elastic / rock.young_modulus
    return ratio * tunnel.radius, strain * tunnel.radius
