"""Sight over hills and among buildings, against closed forms and against dense sampling."""

import math

import numpy as np
import pytest
import shapely
from pytest import approx

from placement import Network, Terrain, place
from placement.network import RELAY, Ground, Mover
from tests.oracles.landscape import EARTH, Landscape, hills, town

YARD = shapely.box(0, 0, 100, 100).difference(shapely.box(20, 20, 80, 80))


def sees(terrain, a, b, link_range=1e5, at=(0, 1)):
    return bool(terrain.with_range(link_range).sees(np.array(a, float), np.array(b, float), *at))


def ridge(height):
    """Level ground from 0 to 1000 m, but for a crest along x = 250."""
    heights = np.zeros((101, 101))
    heights[:, 25] = height
    return heights


@pytest.mark.parametrize("clearance", [0, 4])
def test_a_ridge_blocks_from_the_height_of_the_beam_less_the_bulge_and_clearance(clearance):
    limit = 10 + (50 - 10) / 4 - 250 * 750 / (2 * EARTH) - clearance
    for more in (-1e-3, 1e-3):
        terrain = Terrain(ridge(limit + more), 10, mast=[10, 50], clearance=clearance)
        assert sees(terrain, (0, 333), (1000, 333)) == (more < 0)
        assert sees(terrain, (1000, 333), (0, 333), at=(1, 0)) == (more < 0)
        assert terrain.narrowest((0, 333), (1000, 333), 0, 1) == approx((-more, 0.25, -1), abs=1e-6)


def test_the_ground_may_be_highest_inside_a_cell():
    """Along the diagonal of this saddle it is 80 t (1 - t)."""
    terrain = Terrain([[0, 40], [40, 0]], 10, mast=15)
    assert terrain.narrowest((0, 0), (10, 10), 0, 1) == approx((-5, 0.5, -1), abs=1e-4)


@pytest.mark.parametrize("ground", [(), (np.zeros((2, 40)), 1000)])
def test_two_masts_see_each_other_as_far_as_their_horizons_add_up(ground):
    horizons = math.sqrt(2 * EARTH * 5) + math.sqrt(2 * EARTH * 20)
    terrain = Terrain(*ground, mast=[5, 20])
    assert sees(terrain, (0, 0), (horizons - 1, 0))
    assert not sees(terrain, (0, 0), (horizons + 1, 0))


def test_the_range_is_along_the_slant():
    terrain = Terrain([[0, 100]], 400, mast=10, altitude=210)
    assert sees(terrain, (0, 0), (400, 0), 500, at=(0, RELAY))
    assert not sees(terrain, (0, 0), (400, 0), 499.99, at=(0, RELAY))
    assert sees(terrain, (0, 0), (0, 0), 200, at=(0, RELAY))
    assert not sees(terrain, (0, 0), (0, 0), 199.99, at=(0, RELAY))


def test_the_thinnest_wall_blocks_and_is_named():
    buildings = [(shapely.box(500, 50, 600, 60), 99), (shapely.box(300, -5, 300.01, 5), 23)]
    terrain = Terrain(buildings=buildings, mast=[10, 50])
    assert not sees(terrain, (0, 0), (1000, 0))
    assert sees(terrain, (0, 5.01), (1000, 5.01))
    margin = 22 - 23 - 300 * 700 / (2 * EARTH)
    assert terrain.narrowest((0, 0), (1000, 0), 0, 1) == approx((margin, 0.3, 1))


def test_a_courtyard_and_the_gap_between_parts_are_open():
    parts = shapely.MultiPolygon([shapely.box(200, 0, 210, 40), shapely.box(200, 60, 210, 100)])
    terrain = Terrain(buildings=[(YARD, 30), (parts, 30)])
    assert terrain.heights_of([[50, 50], [205, 50], [205, 70]], 0).tolist() == [5, 5, 35]
    assert sees(terrain, (25, 25), (75, 70))
    assert sees(terrain, (50, 50), (55, 50), at=(0, RELAY))
    assert not sees(terrain, (50, 50), (150, 50))
    assert sees(terrain, (150, 50), (250, 50))
    assert not sees(terrain, (150, 70), (250, 70))


@pytest.mark.parametrize("kind", [shapely.MultiPolygon, shapely.GeometryCollection])
def test_parts_that_overlap_or_are_nested_are_solid(kind):
    parts = [shapely.box(0, 0, 60, 100), shapely.box(40, 0, 100, 100)]
    for footprint in (kind(parts), shapely.GeometryCollection([kind(parts)])):
        terrain = Terrain(buildings=[(footprint, 30)])
        assert terrain.roof_at([[20, 50], [50, 50], [80, 50]]).tolist() == [30, 30, 30]


def test_a_roof_is_level_at_its_height_above_the_ground_at_the_centroid():
    terrain = Terrain([[0, 10], [0, 10]], 100, buildings=[([(20, 0), (80, 0), (20, 90)], 12)])
    assert terrain.roof_at([[21, 1], [70, 1], [70, 80]]) == approx([16, 16, -np.inf])


def test_only_a_still_node_stands_on_a_roof_and_all_else_inside_is_blind():
    terrain = Terrain(buildings=[(YARD, 30)], still=[True, False, True], altitude=25)
    assert terrain.heights_of([10, 10], np.array([0, 1, RELAY])).tolist() == [35, 5, 25]
    assert sees(terrain, (10, 10), (-500, 10), at=(0, 2))
    for blind in (1, RELAY):
        assert not sees(terrain, (10, 10), (-500, 10), at=(blind, 2))
        assert not sees(terrain, (10, 10), (11, 10), at=(blind, 0))
    assert not sees(terrain, (10, 10), (-5, 10), at=(0, 2))  # the roof's own edge is in the way


@pytest.mark.parametrize("unknown", [lambda h: h, lambda h: np.ma.fix_invalid(h, fill_value=-9999)])
def test_unknown_ground_blocks_and_the_map_ends_half_a_cell_out(unknown):
    heights = np.zeros((11, 11))
    heights[5, 5] = np.nan
    terrain = Terrain(unknown(heights), 10, origin=(100, 0))
    assert terrain.ground.bounds == (95, -5, 205, 105)
    assert not sees(terrain, (100, 45), (200, 45))
    assert sees(terrain, (95, 39), (205, 39))
    for end in ((94.9, 0), (150, 50), (1e30, 0), (np.nan, 0)):
        assert np.isnan(terrain.ground_at(end))
        assert not sees(terrain, end, (100, 0))


def _turned(places):
    """Oblong cells, turned and south-up."""
    return (places - 1000) @ np.array([[0.8, 0.6], [0.6, -0.8]]) / [40, 30] + 49.5


def _curved(places):
    """As degrees near a pole, which lies 60 km north."""
    x, y = places[..., 0] - 1000, 61_000 - places[..., 1]
    return np.stack([np.arctan2(x, y) * 2000, (np.hypot(x, y) - 60_000) / 25], axis=-1) + 49.5


@pytest.mark.parametrize("cells", [None, _turned, _curved])
@pytest.mark.parametrize("count", [0, 60])
def test_random_beams_against_dense_sampling(cells, count):
    rng = np.random.default_rng(count)
    heights = hills(rng, 100, 25, relief=80) + rng.uniform(0, 3, (100, 100))
    more = {"buildings": town(rng, count, 2000), "clearance": 2}
    if cells:
        lattice = np.mgrid[-300:2300:9j, -300:2300:9j].reshape(2, -1).T
        ground = Ground.warped(heights, lattice, cells(lattice))
        assert ground.cell == approx(30 if cells is _turned else 25, rel=0.01)
        oracle = Landscape(heights, cells, samples=3000 if cells is _curved else 1000, **more)
    else:
        ground = Ground(heights, 25, (-200, -100))
        oracle = Landscape.on_grid(heights, 25, (-200, -100), samples=1000, **more)
    terrain = Terrain(ground, mast=[30, 45], still=[True, False], **more).with_range(1200)
    a, b = rng.uniform(0, 2000, (2, 300, 2))
    a[:60], b[:60] = a[:60].round(-2), b[:60].round(-2)  # along creases and through corners
    b[:20, 0], b[20:40, 1] = a[:20, 0], a[20:40, 1]
    ends = oracle.terminals(a, 30, still=True), oracle.terminals(b, 45)
    error = 0.15 if cells is _curved else 0.01
    assert terrain.heights_of(a, 0) == approx(ends[0][:, 2], abs=error)
    margins = [terrain.narrowest(*pair, 0, 1).margin for pair in zip(a, b, strict=True)]
    assert margins == approx(oracle.margins(*ends), abs=error)
    leeway, seen = oracle.leeway(*ends, 1200), terrain.sees(a, b, 0, 1)
    assert 0.1 < seen.mean() < 0.9
    assert (seen == (leeway > 0))[abs(leeway) > error].all()
    assert (seen == terrain.sees(b, a, 1, 0)).all()


def test_a_moving_hop_loses_sight_at_one_instant_whenever_the_question_is_asked():
    """The corner at (100, 50) hides x = 300 from y = 150 on."""
    terrain = Terrain(buildings=[(shapely.box(99, 50, 100, 900), 50)]).with_range(1000)
    hop = Mover(0, 0, 0, 0, 0), Mover(1, 300, 0, 0, 7)
    (lost,) = {terrain.span(*hop, after, 100)[1] for after in (0, 3.3, 21.42)}
    assert lost == approx(150 / 7, abs=1e-3)
    assert terrain.span(*hop, lost, 100)[0] > lost


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"ground": [[0]]}, "needs `cell`"),
        ({"ground": [[0]], "cell": 0}, "cell must be positive"),
        ({"ground": [0, 1], "cell": 1}, "heights must be of shape"),
        ({"ground": [[np.inf]], "cell": 1}, "finite or NaN"),
        ({"ground": [[0]], "cell": 1, "origin": (0, np.nan)}, "origin must be"),
        ({"ground": [[0]], "cell": 1, "origin": 3}, "origin must be"),
        ({"ground": Ground([[0]], 1), "cell": 30}, "`cell` is only for an array"),
        ({"mast": 0}, "below every mast"),
        ({"mast": [5, np.nan]}, "below every mast"),
        ({"clearance": 5}, "below every mast"),
        ({"clearance": -1}, "from 0 up"),
        ({"altitude": 0}, "the altitude"),
        ({"mast": [5, 5], "still": [True] * 3}, "one value, or one per node"),
        ({"mast": [[5, 5]]}, "one value, or one per node"),
        ({"mast": []}, "one value, or one per node"),
        ({"buildings": [(YARD, -1)]}, "a height from 0 up"),
        ({"buildings": [(shapely.Point(0, 0), 5)]}, "footprint with an area"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        Terrain(**arguments)


@pytest.mark.parametrize("masts", [2, 4])
def test_masts_must_be_as_many_as_the_nodes(masts):
    network = Network([[0, 0], [10, 0], [1500, 0]], [], sight=Terrain(mast=[5] * masts))
    with pytest.raises(ValueError, match=f"masts for {masts} nodes, not 3"):
        place(network, {(0, 2): 1}, 1)
