import numpy as np
import pytest

from planner.kit import nearest


@pytest.mark.parametrize("count", [1, 3, nearest.FEW, nearest.FEW + 1])
def test_few_points_and_many_give_the_nearest_first(count):
    among, to = np.random.default_rng(count).random((2, count, 3))
    wanted = [sorted(range(count), key=lambda row: ((among[row] - point) ** 2).sum())[:5] for point in to]
    assert nearest.nearest(among, to, 5).tolist() == wanted
    assert sorted(nearest.local_order(among)) == list(range(count))
