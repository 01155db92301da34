"""Species, surfactants and viscosity laws, from Python."""

import numpy as np
import pytest

import velia


def test_a_real_liquid_is_given_as_python_values_and_comes_back_as_arrays():
    run = velia.run(
        problem="bubble",
        Bo=1,
        Ga=5,
        cells_per_diameter=16,
        time={"end": 1},
        fluids={"liquid": {"viscosity": "0.2 / (1 + shear_rate)**0.5"}},
        surfactant={"initial": 0.25, "elasticity": 0.1},
        species=[
            {
                "name": "oxygen",
                "liquid_diffusivity": 0.1,
                "solubility": 0.5,
                "initial_gas": 2,
                "fixed_gas": True,
            }
        ],
    )
    np.testing.assert_allclose(run.series["total_surfactant"], np.pi / 4, rtol=0.01)
    assert run.results["sherwood"] > 2

    cover = run.interface()["surfactant"]
    assert cover.min() < 0.24 and cover.max() > 0.26

    fields = run.fields()
    liquid = fields["gas_fraction"] == 0
    assert fields["oxygen_liquid"][liquid].max() == pytest.approx(1, abs=0.15)
    law = 0.2 / np.sqrt(1 + fields["shear_rate"][liquid])
    np.testing.assert_allclose(fields["viscosity"][liquid], law, rtol=1e-4)
