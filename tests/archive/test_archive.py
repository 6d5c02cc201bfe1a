"""The archive, a task's sieve and thinning, checked against fronts found by brute force."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pymoo_pad._archive.archive import Archive, Batch
from pymoo_pad._archive.thinning import even_subset
from pymoo_pad._search.budget import Budget
from pymoo_pad._search.task import EngineTask
from tests.truth import front_of, points

pytestmark = pytest.mark.kernels


def near_a_plane(rng, count, n_obj, size):
    """Random whole costs whose sum is nearly constant, so that they have ties and a large front."""
    costs = rng.integers(-size, size, (count, n_obj)).astype(float)
    costs[:, -1] = rng.integers(0, 1 + size // 8, count) - costs[:, :-1].sum(axis=1)
    return costs


def contents(archive):
    """The archive's sorted costs, after checking that its arrays and its index agree.

    In these tests a solution's row is a copy of its costs, which shows if the two get mixed up.
    """
    slots = archive.slots()
    assert np.array_equal(archive.rows[slots], archive.costs[slots]), "rows follow their costs"
    assert sorted(archive.index.members()[0]) == sorted(slots)
    return points(archive.costs[slots])


@given(st.integers(0, 10**6), st.integers(2, 6), st.sampled_from([2, 10, 200]), st.booleans())
def test_archive_equals_a_plain_list(seed, n_obj, size, drop_half):
    rng = np.random.default_rng(seed)
    archive = Archive(n_obj)
    expected = []
    for _ in range(4):
        costs = near_a_plane(rng, rng.integers(1, 120), n_obj, size)
        (slots,) = archive.add([Batch(costs, costs)])
        before = expected
        expected = front_of(before + points(costs))
        assert contents(archive) == expected
        assert points(costs[slots >= 0]) == sorted(set(expected) - set(before))
        if drop_half:
            kept = archive.slots()[::2]
            archive.keep(kept)
            expected = points(archive.costs[kept])
            assert contents(archive) == expected


@given(st.integers(0, 10**6), st.integers(2, 4))
def test_a_task_keeps_what_neither_it_nor_the_archive_covers(seed, n_obj):
    rng = np.random.default_rng(seed)
    old = near_a_plane(rng, count=100, n_obj=n_obj, size=30)
    new = near_a_plane(rng, count=150, n_obj=n_obj, size=30)
    archive = Archive(n_obj)
    archive.add([Batch(old, old)])
    task = EngineTask(archive, Budget(), seed, screen=True)
    task.offer(new, new)
    found = []
    for batch in task.found():
        assert np.array_equal(batch.rows, batch.costs)
        found += points(batch.costs)
    joint_front = front_of(np.vstack([old, new]))
    assert found == sorted(set(joint_front) - set(points(old)))


@pytest.mark.parametrize("n_obj", [2, 3])
def test_a_task_loses_nothing_when_it_overflows(n_obj):
    costs = np.random.default_rng(0).integers(10**6, size=(12_000, n_obj)).astype(float)
    costs[:, -1] = -costs[:, :-1].sum(axis=1)  # On a plane, no point dominates another.
    archive = Archive(n_obj)
    task = EngineTask(archive, Budget(), 0, screen=True)
    task.offer(costs, costs)
    archive.add(task.found())
    assert contents(archive) == sorted(set(points(costs)))


@given(st.integers(0, 10**6), st.integers(2, 5), st.integers(5, 80))
def test_thinning_gives_the_count_and_the_ends(seed, n_obj, count):
    costs = near_a_plane(np.random.default_rng(seed), count=200, n_obj=n_obj, size=50)
    chosen = even_subset(costs, count, penalty=np.zeros(len(costs)))
    assert len(set(chosen)) == len(chosen) == count
    assert np.array_equal(costs[chosen].min(axis=0), costs.min(axis=0))


def test_thinning_is_even_where_the_points_are_not():
    x = np.linspace(0, 1, 20_000) ** 3
    costs = np.column_stack([x, 1e6 * (1 - x)])
    penalty = np.random.default_rng(0).random(len(x))
    chosen = even_subset(costs, 100, penalty)
    assert np.diff(x[chosen]).max() < 0.025
