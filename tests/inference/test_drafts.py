import numpy as np
import pytest

from seirweb.inference import drafts

PARAMETERS = np.random.default_rng(0).standard_normal((3, 100))


def model_whose_drafts_add(error):
    def predict(parameters, drafts_from):
        predictions = 2 * parameters
        if drafts_from is not None:
            predictions[:, drafts_from:] += error(parameters[:, drafts_from:])
        return predictions

    return predict


def test_a_drafts_shared_error_is_taken_off():
    found = drafts.corrected(model_whose_drafts_add(lambda x: 5 + 0.01 * x))(PARAMETERS)
    assert 0 < np.abs(found - 2 * PARAMETERS).max() < 0.05


@pytest.mark.parametrize("error", [lambda x: x, lambda x: x * np.nan], ids=["uneven", "blown up"])
def test_drafts_that_cannot_be_corrected_give_way_to_full_runs(error):
    found = drafts.corrected(model_whose_drafts_add(error))(PARAMETERS)
    np.testing.assert_array_equal(found, 2 * PARAMETERS)
