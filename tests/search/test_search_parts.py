"""Weights, the bandit, incumbents, and the state that phases keep."""

import copy
import pickle
from math import comb

import numpy as np
import pytest

from pymoo_pad import PAD, MultiObjectiveTSP
from pymoo_pad._archive.archive import Batch
from pymoo_pad._search.bandit import Bandit
from pymoo_pad._search.subproblems import SubProblems
from pymoo_pad._search.weights import coarse_to_fine, simplex_lattice


@pytest.mark.parametrize(("n_obj", "count", "divisions"), [(2, 100, 99), (3, 100, 12), (5, 5, 1)])
def test_lattice(n_obj, count, divisions):
    weights = simplex_lattice(n_obj, count)
    assert len(np.unique(weights, axis=0)) == len(weights) == comb(n_obj + divisions - 1, divisions)
    np.testing.assert_allclose(weights.sum(axis=1), 1)
    np.testing.assert_allclose(weights * divisions, np.rint(weights * divisions), atol=1e-9)
    order = coarse_to_fine(weights)
    assert sorted(order) == list(range(len(weights)))
    assert np.array_equal(weights[order[:n_obj]], np.eye(n_obj))


def test_the_best_arm_is_chosen_with_its_mean_reward_as_chance():
    bandit = Bandit()
    bandit.ensure_arms(4)
    rng = np.random.default_rng(0)
    for arm, reward in [(1, 1), (1, 0), (1, 0), (1, 0), (2, 0)]:
        bandit.reward(arm, reward)
    arms = [bandit.select(rng, np.array([3]))[0] for _ in range(2000)]
    assert set(arms) == {1, 3}
    assert arms.count(1) / 2000 == pytest.approx(0.25, abs=0.03)


def test_the_worst_tried_arm_is_reset():
    bandit = Bandit()
    bandit.ensure_arms(4)
    bandit.reward(1, 5)
    bandit.reward(2, 1)
    assert bandit.reset_worst(np.random.default_rng(0)) == 2
    assert bandit.pulls.tolist() == [0, 1, 0, 0]


@pytest.mark.kernels
def test_a_solution_replaces_one_random_incumbent_that_it_beats():
    replaced = set()
    for seed in range(40):
        state = SubProblems(simplex_lattice(2, 5), np.random.default_rng(seed))
        state.update(Batch(np.array([[0]]), np.array([[10.0, 10.0]])), replace_all=True)
        state.update(Batch(np.array([[1]]), np.array([[0.0, 15.0]])), replace_all=False)
        (k,) = np.flatnonzero(state.rows[:, 0])
        replaced.add(state.weights[k, 0])
    assert replaced == {0.5, 0.75, 1.0}


def test_a_published_iteration_makes_k_pulls_and_one_reset():
    algorithm = PAD.paper().setup(MultiObjectiveTSP.generate(30, seed=1), seed=1)
    algorithm.next()
    search = algorithm._search
    bandit = search.method.later_phases[0].bandit
    seeds = search.subproblems.noise_seeds.copy()
    rewarded = []

    def note_reward(arm, value):
        rewarded.append(arm)
        Bandit.reward(bandit, arm, value)

    bandit.reward = note_reward
    algorithm.next()
    assert len(rewarded) == len(search.subproblems) == 30
    assert (search.subproblems.noise_seeds != seeds).sum() == 1
    assert len(search.archive.unexplored()) == 0


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda a: pickle.loads(pickle.dumps(a))])
def test_previews_share_their_state_with_later_phases_in_a_copy_too(duplicate):
    algorithm = PAD().setup(MultiObjectiveTSP.generate(10, seed=1))
    method = duplicate(algorithm)._search.method
    preview_bridges, preview_rounds = method.first_phases[0].preview
    pulls, bridges, rounds = method.later_phases
    assert preview_bridges.attempted is bridges.attempted
    assert preview_rounds.pace is rounds.pace is bridges.pace is pulls.pace
    assert rounds.pace is not algorithm._search.method.later_phases[-1].pace


@pytest.mark.parametrize("make", [PAD, PAD.paper])
def test_a_second_set_up_forgets_what_the_phases_learnt(make):
    problem = MultiObjectiveTSP.generate(30, seed=1)
    algorithm = make()
    first = algorithm.setup(problem, termination=("n_gen", 4), seed=1).run()
    assert algorithm._search.method.later_phases[0].bandit.has_tried_arms()

    algorithm.setup(problem, termination=("n_gen", 4), seed=1)
    assert not algorithm._search.method.later_phases[0].bandit.has_tried_arms()
    assert np.array_equal(algorithm.run().X, first.X)
