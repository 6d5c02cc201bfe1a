"""All that a new problem has to write: a form, an engine, a model and its class."""

from dataclasses import dataclass

import numpy as np

from pymoo_pad._archive.archive import Batch
from pymoo_pad._base.forms import Block, Form, Step
from pymoo_pad._problems.compiled import CompiledProblem
from pymoo_pad._problems.model import Model, digest_of
from pymoo_pad._search.engine import Engine

MACHINES = ["lathe", "mill"]


class WorkshopForm(Form):
    noun = "schedule"
    prefixes = ("job", "machine")
    permutations = ("job",)
    headings = ("job",)
    group_heading = "machine"

    def steps(self, parts):
        pairs = sorted(zip(parts["machine"], parts["job"], strict=True))
        return [Step((job,), group=machine) for machine, job in pairs]


def totals(costs, X):
    return costs[np.arange(len(costs)), X].sum(axis=1)


class WorkshopEngine(Engine):
    def __init__(self, costs):
        self.costs = costs

    def encode(self, X):
        return Batch(X.astype(np.int16), totals(self.costs, X))

    def solve(self, weights, task):
        task.offer(*self.encode((self.costs @ weights).argmin(axis=1)[None]))

    def improve(self, x, weights, task):
        self.solve(weights * task.noise(len(weights)), task)

    def explore(self, X, weights, task):
        for x in X:
            task.offer(*self.encode(x ^ np.eye(len(x), dtype=int)))


@dataclass(eq=False)
class WorkshopModel(Model):
    costs: np.ndarray  # [job, machine, objective]

    form = WorkshopForm()
    encoding = "binary"

    def __post_init__(self):
        self.objective_units = ["min", ""]
        self.maximised = [False, True]

    @property
    def size(self):
        return len(self.costs)

    def engine(self, n_subproblems):
        return WorkshopEngine(self.costs)

    def fingerprint(self):
        return digest_of("workshop", self.costs)

    def facts(self):
        return [f"{self.size} jobs"]

    def blocks(self, X, names):
        jobs = np.broadcast_to(np.arange(self.size), X.shape)
        return [Block("job", names, jobs), Block("machine", MACHINES, X)]

    def solutions(self, saved, names):
        jobs = saved.positions("job", names, "job")
        machines = saved.positions("machine", MACHINES, "machine")
        return np.take_along_axis(machines, jobs.argsort(axis=1), axis=1)

    def steps(self, x, names):
        steps = self.form.steps({"job": names, "machine": [MACHINES[i] for i in x]})
        costs = dict(zip(names, self.costs[np.arange(self.size), x].tolist(), strict=True))
        return [step.with_costs(costs[step.cells[0]]) for step in steps]


class Workshop(CompiledProblem):
    """Each job takes 1, 2 or 4 minutes more on the mill, which adds as much to its quality."""

    def __init__(self):
        self.names = ["axle", "bolt", "=cam"]
        self.objective_names = ["time", "quality"]
        costs = np.array([[[10, -5], [10 + more, -5 - more]] for more in (1, 2, 4)], float)
        self._model = WorkshopModel(costs)
        super().__init__(n_var=3, n_obj=2, xl=0, xu=1, vtype=int)

    @staticmethod
    def __pad_miniature__(n_obj, variant):
        return Workshop()

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = totals(self._model.costs, X.astype(int))
