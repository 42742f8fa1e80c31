import numpy as np
from numpy.testing import assert_array_equal

from seirweb.inference.blocks import stacked


def test_each_array_comes_back_by_name_from_any_members_of_the_matrix():
    rng = np.random.default_rng(0)
    shapes = {"curve": (4, 3, 10), "level": (10,), "unused": (0, 10), "by_group": (3, 10)}
    arrays = {name: rng.normal(size=shape) for name, shape in shapes.items()}
    blocks, matrix = stacked(arrays)
    assert (blocks.rows, matrix.shape) == (16, (16, 10))
    parts = blocks.split(matrix[:, 2:7])
    assert list(parts) == list(arrays)
    for name, array in arrays.items():
        assert_array_equal(parts[name], array[..., 2:7], strict=True)
