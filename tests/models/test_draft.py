import numpy as np
import pytest

import seirweb
from seirweb.models.multipop.solver import solve
from seirweb.studies.multipop.run.conditions import conditions_of
from seirweb.studies.multipop.run.forward import members_of


@pytest.mark.parametrize(("region", "error"), [("CT", 0.01), ("flu-2023-24", 0.02)])
def test_a_draft_is_close_to_the_full_model_and_leaves_the_other_members_alone(region, error):
    result = seirweb.simulate(region)
    run = conditions_of(result.scenario), members_of(result.scenario, result.ensemble.first(64))
    full, mixed = solve(*run), solve(*run, drafts_from=16)
    for name, values in solve(*run, drafts_from=16, threads=1).items():
        np.testing.assert_array_equal(values, mixed[name])
        np.testing.assert_array_equal(values[..., :16], full[name][..., :16])
    for name in ("infections", result.scenario.outcome):
        ratio = mixed[name][-1, :, 16:].sum(axis=0) / full[name][-1, :, 16:].sum(axis=0)
        assert 0 < np.median(np.abs(ratio - 1)) < error
