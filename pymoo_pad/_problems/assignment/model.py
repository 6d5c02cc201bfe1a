"""An assignment problem's checked data."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.errors import InputError
from pymoo_pad._base.forms import Block, Step
from pymoo_pad._base.names import counted
from pymoo_pad._files.stored.fronts import SavedFront
from pymoo_pad._problems.assignment.engine import AssignmentEngine
from pymoo_pad._problems.assignment.form import AssignmentForm
from pymoo_pad._problems.model import Model, digest_of
from pymoo_pad._search.engine import Engine


@dataclass(eq=False)
class AssignmentModel(Model):
    #: [agent, task, objective], in whole numbers.
    costs: Array
    #: For each objective, the factor that made its costs whole numbers.
    scales: Array
    #: The tasks' names.
    tasks: list[str]
    objective_units: list[str]
    maximised: list[bool]

    form = AssignmentForm()
    encoding = "permutation"

    @property
    def size(self) -> int:
        return len(self.costs)

    def engine(self, n_subproblems: int) -> Engine:
        # A read-only array, as after some ways of unpickling, would make the kernels compile anew.
        return AssignmentEngine(np.require(self.costs, requirements=["W", "E"]), self.scales)

    def fingerprint(self) -> str:
        return digest_of("assignment", self.costs, self.scales)

    def facts(self) -> list[str]:
        return [counted(self.size, "agent")]

    def can_be_positive(self, objective: int) -> bool:
        return bool((self.costs[:, :, objective] > 0).any())

    def blocks(self, X: Array, names: Sequence[str]) -> list[Block]:
        agents = np.broadcast_to(np.arange(self.size), X.shape)
        return [Block("agent", names, agents), Block("task", self.tasks, X)]

    def solutions(self, saved: SavedFront, names: Sequence[str]) -> Array:
        agents = saved.positions("agent", names, "agent")
        tasks = saved.positions("task", self.tasks, "task")
        if len(set(agents[0])) != self.size:
            message = f"{saved.source} does not pair all {self.size} agents with a task"
            raise InputError(message, saved.source)
        return np.take_along_axis(tasks, np.argsort(agents, axis=1), axis=1)

    def steps(self, x: Array, names: Sequence[str]) -> list[Step]:
        pairs = self.form.steps({"agent": list(names), "task": [self.tasks[task] for task in x]})
        costs = self.costs[np.arange(self.size), x] / self.scales
        return list(map(Step.with_costs, pairs, costs.tolist()))
