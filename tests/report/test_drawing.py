import numpy as np
import pandas as pd
import pytest

from planner.report import drawing


def test_text_holds_no_markup_and_no_template():
    assert drawing.text("<b>A&B</b> %{x}") == "&lt;b&gt;A&amp;B&lt;/b&gt; &#37;{x}"


def test_lines_are_one_trace_with_a_gap_after_each():
    trace = drawing.polylines([[(0, 1), (2, 3), (4, 5)], [(6, 7), (8, 9)]], hover=["a", "b"])
    np.testing.assert_array_equal(trace.x, [0, 2, 4, np.nan, 6, 8, np.nan])
    assert list(trace.hovertext) == ["a", "a", "a", "", "b", "b", ""]
    np.testing.assert_array_equal(drawing.segments([0], [1], [2], [3]).y, [1, 3, np.nan])
    assert len(drawing.polylines([]).x) == len(drawing.segments([], [], [], [], hover=[]).x) == 0


def test_a_degree_north_is_twice_a_degree_east_at_latitude_60():
    table = pd.DataFrame({"lon": [24.0, 25.0], "lat": [59.0, 61.0], "x": np.nan, "y": np.nan})
    assert drawing.map_figure("Map", drawing.positions(table)).layout.yaxis.scaleratio == pytest.approx(2)
    assert drawing.positions(table.assign(lon=np.nan, lat=np.nan)) is None


@pytest.mark.parametrize("side", [6, 40])
def test_a_grid_without_positions_is_drawn_as_a_grid(side):
    nodes = np.arange(side * side).reshape(side, side)
    tails = np.concatenate([nodes[:-1].ravel(), nodes[:, :-1].ravel()])
    heads = np.concatenate([nodes[1:].ravel(), nodes[:, 1:].ravel()])
    where = drawing.arranged(nodes.size, tails, heads)
    drawn = np.hypot(where.x - where.x[0], where.y - where.y[0])
    assert np.corrcoef(drawn, np.hypot(*np.divmod(nodes.ravel(), side)))[0, 1] > 0.95


@pytest.mark.parametrize("count", [0, 1, 2, 5, 400])
def test_nodes_that_nothing_joins_get_places_of_their_own(count):
    where = drawing.arranged(count, [], [])
    assert np.isfinite([where.x, where.y]).all()
    assert len(set(zip(where.x, where.y, strict=True))) == count
