"""Solves the hole of input.npz with Kratos GeoMechanics, in an environment of its own.

L-BFGS with a sparse LU is the fastest of its strategies that converges here. With dilation its
Mohr-Coulomb law needs sub-steps. The results go to output.npz, with tension positive.
"""

import KratosMultiphysics as Kratos
import KratosMultiphysics.GeoMechanicsApplication as Geo
import KratosMultiphysics.LinearSolversApplication
import numpy as np
from KratosMultiphysics.GeoMechanicsApplication.geomechanics_U_Pw_solver import UPwSolver
from KratosMultiphysics.python_linear_solver_factory import ConstructSolver

given = np.load("input.npz")
in_situ, steps = float(given["in_situ"]), int(given["steps"])
Kratos.Logger.GetDefaultOutput().SetSeverity(Kratos.Logger.Severity.WARNING)


def rock_properties(part):
    values = {name: float(given[name]) for name in given.files if name.isupper()}
    # The element couples to pore water, which these switch off.
    values |= dict.fromkeys(
        ["DENSITY_SOLID", "DENSITY_WATER", "PERMEABILITY_XX", "PERMEABILITY_YY", "PERMEABILITY_XY"],
        0.0,
    )
    values |= dict.fromkeys(["DYNAMIC_VISCOSITY", "BIOT_COEFFICIENT", "SATURATED_SATURATION"], 1.0)
    values |= {"POROSITY": 0.1, "BULK_MODULUS_SOLID": 1e12, "BULK_MODULUS_FLUID": 1e-30}
    values |= {
        "RETENTION_LAW": "SaturatedLaw",
        "GEO_DRAINAGE_TYPE": "CONSTANT_PW_FIELD",
        "GEO_ENABLE_TENSION_CUT_OFF": False,
    }
    if values["GEO_DILATANCY_ANGLE"]:
        values |= {"GEO_MAX_NUMBER_OF_SUB_STEPS": 100, "GEO_MAX_RELATIVE_OVERSHOOT": 0.01}
    properties = part.CreateNewProperties(1)
    for name, value in values.items():
        properties.SetValue(Kratos.KratosGlobals.GetVariable(name), value)
    law = Kratos.KratosGlobals.GetConstitutiveLaw("GeoMohrCoulombLawPlaneStrain")
    properties.SetValue(Kratos.CONSTITUTIVE_LAW, law.Clone())
    return properties


def build(model):
    solver = UPwSolver(model, Kratos.Parameters('{"model_part_name": "rock", "domain_size": 2}'))
    solver.AddVariables()
    part = model["rock"]
    part.SetBufferSize(2)
    for number, (x, y) in enumerate(given["points"].tolist(), start=1):
        part.CreateNewNode(number, x, y, 0)
    solver.AddDofs()
    properties = rock_properties(part)
    for number, nodes in enumerate((given["cells"] + 1).tolist(), start=1):
        part.CreateNewElement("SmallStrainUPwDiffOrderElement2D8N", number, nodes, properties)
    for number, nodes in enumerate(
        (np.vstack([given["wall"], given["outer"]]) + 1).tolist(), start=1
    ):
        part.CreateNewCondition("LineNormalLoadDiffOrderCondition2D3N", number, nodes, properties)
    for variable, name in (
        (Kratos.WATER_PRESSURE, "cells"),
        (Kratos.DISPLACEMENT_X, "fixed_x"),
        (Kratos.DISPLACEMENT_Y, "fixed_y"),
    ):
        for node in nodes_of(part, name):
            node.Fix(variable)
    part.ProcessInfo[Geo.VELOCITY_COEFFICIENT] = part.ProcessInfo[Geo.DT_PRESSURE_COEFFICIENT] = 1.0
    return part


def nodes_of(part, name):
    return [part.GetNode(number) for number in (np.unique(given[name]) + 1).tolist()]


def excavate(part):
    linear = ConstructSolver(Kratos.Parameters('{"solver_type": "sparse_lu"}'))
    criterion = Kratos.DisplacementCriteria(1e-6, 1e-14)
    criterion.SetEchoLevel(0)
    settings = Kratos.Parameters(
        '{"quasi_newton_type": "lbfgs", "quasi_newton_restart_interval": 100, '
        '"quasi_newton_max_rank": 10}'
    )
    builder = Kratos.ResidualBasedEliminationBuilderAndSolver(linear)
    strategy = Geo.GeoMechanicsQuasiNewtonStrategy(
        part, Geo.GeoStaticScheme(), criterion, builder, settings, 150, False, False, False
    )
    strategy.SetEchoLevel(0)
    initial = Kratos.Parameters(f'{{"value": {[-in_situ] * 3 + [0.0]}}}')
    Geo.ApplyInitialUniformStressField(part, initial).ExecuteInitialize()
    strategy.Initialize()
    for step in range(1, steps + 1):
        part.CloneTimeStep(step / steps)
        part.ProcessInfo[Kratos.STEP] = step
        for name, share in (("outer", 1), ("wall", 1 - step / steps)):
            for node in nodes_of(part, name):
                node.SetSolutionStepValue(Kratos.NORMAL_CONTACT_STRESS, share * in_situ)
        strategy.InitializeSolutionStep()
        strategy.Predict()
        if not strategy.SolveSolutionStep():
            raise SystemExit(f"step {step} did not converge")
        strategy.FinalizeSolutionStep()


whole = Kratos.Model()
rock = build(whole)
excavate(rock)
stress = [
    [
        list(point)
        for point in cell.CalculateOnIntegrationPoints(
            Kratos.CAUCHY_STRESS_VECTOR, rock.ProcessInfo
        )
    ]
    for cell in rock.Elements
]
displacement = [list(node.GetSolutionStepValue(Kratos.DISPLACEMENT)) for node in rock.Nodes]
np.savez("output.npz", displacement=displacement, stress=np.mean(stress, axis=1))
