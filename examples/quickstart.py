"""Solve a generated bi-objective TSP and draw its front to front.png."""

from pymoo.optimize import minimize

from pymoo_pad import PAD, MultiObjectiveTSP, picks, plots

problem = MultiObjectiveTSP.generate(100, "euclidean", seed=1)
res = minimize(problem, PAD(), ("time", 3), seed=1, verbose=True)

chosen = {"knee": picks.knee(res.F), "f2 at most 30,000": picks.best_within(res.F, [None, 30_000])}
plots.plot_front(res.F, chosen).figure.savefig("front.png", dpi=110)
print(f"{len(res.F)} tours; the knee costs {res.F[chosen['knee']]}. See front.png.")
