"""From two spreadsheets with place names to one route: the shortest with a toll of at most 60."""

from pathlib import Path

from pymoo.optimize import minimize

from pymoo_pad import PAD, MultiObjectiveTSP, picks, save_front

data = Path(__file__).parent / "data"
problem = MultiObjectiveTSP.from_files(data / "distance.csv", data / "toll.csv", start="Depot")
res = minimize(problem, PAD(), seed=1)
save_front("front.csv", res)

row = picks.best_within(res.F, [None, 60])
print(f"Of {len(res.F)} routes: {res.F[row, 0]} km, toll {res.F[row, 1]}")
print(" > ".join(problem.names[city] for city in res.X[row]))
