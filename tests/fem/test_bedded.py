"""The returns of bedded rock, and of rock whose friction grows, at one point."""

import math
from dataclasses import replace

import numpy as np
import pytest

from analytic.bedding import BeddedElasticity, BedStrength, resolved
from analytic.problem import ElasticRock
from fem import (
    Bedded,
    Elastic,
    HoekBrownStrength,
    Plastic,
    TransverselyIsotropic,
    UnifiedStrength,
    WeakPlanes,
    tangent_error,
)
from fem.materials.mobilising import Mobilising
from fem.materials.plastic import principal_stresses
from fem.materials.softening import shear_of

DIP, COUNT = 0.6, 300
SOLID = TransverselyIsotropic(1000.0, 0.25, 400.0, 0.15, 150.0, DIP)
COMPLIANCE = BeddedElasticity(ElasticRock(1000.0, 0.25), 400.0, 0.15, 150.0, DIP).compliance
PLANES = WeakPlanes(0.3, 0.45, 0.1, 0.05)
COULOMB = UnifiedStrength(0.6, 0.6, 0.2)
STRENGTHS = [COULOMB, replace(COULOMB, b=0.5, tensile_strength=0.2)]
STRENGTHS.append(HoekBrownStrength(20.0, 3.0, 0.01, 0.5, 0.1))
STRAINS = np.random.default_rng(1).normal(size=(COUNT, 4)) * [5e-3, 5e-3, 0, 1e-2]
AT_REST = {"stress": np.tile([1.0, 1.0, 1.0, 0.0], (COUNT, 1))}


def test_the_stiffness_undoes_the_audits_compliance():
    assert SOLID.stiffness @ COMPLIANCE == pytest.approx(np.eye(4), abs=1e-12)


@pytest.mark.parametrize("strength", STRENGTHS)
def test_in_an_isotropic_solid_the_return_is_the_usual_one(strength):
    solid = TransverselyIsotropic(1000.0, 0.25, 1000.0, 0.25, 400.0, DIP)
    usual = Plastic(Elastic.from_young(1000.0, 0.25), strength).update(STRAINS, 0, AT_REST)
    found = Bedded(solid, strength).update(STRAINS, 0, AT_REST)
    assert found[0] == pytest.approx(usual[0], abs=1e-8)
    assert found[1] == pytest.approx(usual[1], abs=1e-4)


@pytest.mark.parametrize("strength", [None, *STRENGTHS])
def test_the_stress_keeps_both_strengths_and_has_its_tangent(strength):
    rock = Bedded(SOLID, strength, PLANES)
    stress = rock.update(STRAINS, 0, AT_REST)[0]
    assert np.max(BedStrength(DIP, *vars(PLANES).values()).excesses(stress)) < 1e-8
    assert not strength or strength.overstress(principal_stresses(stress)).max() < 1e-8
    assert tangent_error(rock, STRAINS, 0, AT_REST).max() < 1e-3


@pytest.mark.parametrize("strength", [UnifiedStrength(0.6, 0.6), STRENGTHS[2]])
def test_beds_with_no_dilation_and_no_tension_have_a_stress_when_torn_far_apart(strength):
    planes = WeakPlanes(0.1, 0.5, 0.0, 0.0)
    stress = Bedded(SOLID, strength, planes).update(20 * STRAINS, 0, AT_REST)[0]
    assert np.isfinite(stress).all()
    assert np.max(BedStrength(DIP, *vars(planes).values()).excesses(stress)) < 1e-6
    assert strength.overstress(principal_stresses(stress)).max() < 1e-6


def test_a_strength_of_ones_own_is_asked_and_gives_what_the_compiled_loop_does():
    asked = []

    class Own(UnifiedStrength):
        def project(self, trial, stiffness):
            asked.append(len(trial))
            return super().project(trial, stiffness)

    own, usual = (
        Bedded(SOLID, kind(0.6, 0.6, 0.2), PLANES).update(STRAINS, 0, AT_REST)
        for kind in (Own, UnifiedStrength)
    )
    assert asked
    assert own[0] == pytest.approx(usual[0], abs=1e-8)
    assert own[1] == pytest.approx(usual[1], abs=1e-4)


def test_where_both_flow_the_plastic_strain_is_the_sum_of_their_two_rules():
    stress, _, state = Bedded(SOLID, COULOMB, PLANES).update(STRAINS, 0, AT_REST)
    flow = (STRAINS - (stress - AT_REST["stress"]) @ COMPLIANCE) * [1, 1, 1, 0.5]
    principal = principal_stresses(stress)
    on_a_face = (COULOMB.overstress(principal) > -1e-8) & (np.diff(principal) < -1e-3).all(axis=1)
    in_plane = np.isclose(principal[:, 1], stress[:, 2])
    both = on_a_face & in_plane & (state["slip"] > 0)
    assert both.sum() >= 5
    along, across, shear = (part[both] for part in resolved(stress, DIP))
    stretch, closing, half_slip = (part[both] for part in resolved(flow, DIP))
    # What the beds leave is the rock's: coaxial, with a change of area of sin ψ times its shear.
    closing += (state["parting"] + state["slip"] * math.tan(PLANES.dilation_angle))[both]
    half_slip -= np.sign(shear) * state["slip"][both] / 2
    distortion = (stretch - closing) / 2 + 1j * half_slip
    assert np.angle(distortion / ((along - across) / 2 + 1j * shear)) == pytest.approx(0, abs=1e-5)
    assert stretch + closing == pytest.approx(-2 * math.sin(0.2) * np.abs(distortion), abs=1e-9)


def test_friction_grows_within_the_step_by_the_flow_of_that_step():
    peak, residual = UnifiedStrength(1.0, 0.1), UnifiedStrength(0.2, 0.8)
    rock = Mobilising(Elastic.from_young(1000.0, 0.25), peak, residual, 0.01)
    deep = {"stress": 10 * AT_REST["stress"]}
    stress, _, state = rock.update(STRAINS, 0, deep)
    hardened = state["weakened"] > 0
    assert hardened.sum() > 50
    shares = state["weakened"][hardened]
    assert shares == pytest.approx((shear_of(state["flow"][hardened]) / 0.01).clip(max=1))
    assert rock.overstress(stress[hardened], shares) == pytest.approx(0, abs=1e-9)
    assert tangent_error(rock, STRAINS, 0, deep).max() < 1e-4
