"""The tables of docs/benchmarks.md. Each function yields a header and then rows."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from benchmarks import data
from benchmarks.store import Job, Record
from benchmarks.tsp_suites import (
    ABLATED,
    LATE,
    THREADED,
    VARIANTS,
    ablation_jobs,
    late_ablation_jobs,
    suites,
    target_jobs,
    thread_jobs,
)

Rows = Iterator[Iterable[object]]


def median(jobs: Iterable[Job], key: str) -> float:
    return float(np.median([job.result()[key] for job in jobs]))


def _marked(value: float, limit: float, form: str) -> str:
    return f"{value:{form}}" if value <= limit else f"**{value:{form}}**"


def targets() -> Rows:
    yield (
        "instance",
        "seconds",
        "gap (ppm)",
        "target",
        "epsilon × 1000",
        "paper's",
        "points",
        "paper's",
    )
    for name, entry in data.catalogue().items():
        jobs, target, paper = target_jobs(name), entry["target"], entry["paper"]["pad"]
        yield (
            name,
            target["seconds"],
            _marked(median(jobs, "gap"), target["gap_ppm"], ".1f"),
            target["gap_ppm"],
            _marked(median(jobs, "epsilon_e3"), paper["epsilon_e3"], ".2f"),
            paper["epsilon_e3"],
            f"{median(jobs, 'points'):,.0f}",
            f"{paper['points']:,}",
        )


def exact() -> Rows:
    jobs = suites()["exact"]
    yield "seed", *(job.arguments[-1] for job in jobs)
    yield "exact points, of 3,332", *(f"{job.result()['reference_points']:,}" for job in jobs)
    yield "gap (ppm)", *(f"{job.result()['gap']:.1f}" for job in jobs)


def anytime() -> Rows:
    yield "instance", "limit (s)", "seconds", "gap (ppm)", "points", "ends above the reference's"
    for job in suites()["anytime"]:
        name, run = job.arguments[0], job.result()
        above = np.array(run["ends"]) / data.reference_front(name).min(axis=0) - 1
        limit = job.arguments[1] if len(job.arguments) == 3 else "none"
        ends = ", ".join(f"{share:.2%}" for share in above)
        yield name, limit, f"{run['seconds']:.1f}", f"{run['gap']:,.1f}", f"{run['points']:,}", ends


def two_threads() -> Rows:
    yield "instance", "phase", "1 thread (s)", "2 threads (s)", "speed-up", "same front"
    for name in THREADED:
        one, two = (thread_jobs(name, n) for n in (1, 2))
        fronts = [[(job.result()["points"], job.result()["gap"]) for job in n] for n in (one, two)]
        same = "yes" if fronts[0] == fronts[1] else "no"
        for phase in ("first", "second"):
            a, b = median(one, f"{phase}_phase"), median(two, f"{phase}_phase")
            yield name, phase, f"{a:.1f}", f"{b:.1f}", f"{a / b:.2f}", same


def resources() -> Rows:
    run = target_jobs("kroAB1000")[0].result()
    outside = 1 - (run["first_phase"] + run["second_phase"]) / run["seconds"]
    limited = [job for name in data.catalogue() for job in target_jobs(name)]
    late = max(job.result()["seconds"] - job.arguments[1] for job in limited)
    start = suites()["start-up"][0].result()
    yield "what", "measured"
    yield "kroAB1000: peak memory, result included", f"{run['peak_gb']:.2f} GB"
    yield "kroAB1000: time outside the search, with `verbose=True`", f"{outside:.1%}"
    yield f"most that a time limit was overrun, in the {len(limited)} runs above", f"{late:.2f} s"
    yield "first run ever: import, compilation and set-up", f"{start['first']:.1f} s"
    yield "later runs: interpreter, import and set-up", f"{start['later']:.2f} s"


def large() -> Rows:
    run = suites()["large"][0].result()
    yield (
        "building (s)",
        "solving (s)",
        "peak memory (GB)",
        "points",
        "`max_solutions`",
        "99% of steps within",
        "widest step",
    )
    yield (
        f"{run['build_seconds']:.0f}",
        f"{run['seconds']:.0f}",
        f"{run['peak_gb']:.1f}",
        f"{run['points']:,}",
        f"{run['max_solutions']:,}",
        f"{run['usual_step']:.3%}",
        f"{run['widest_step']:.2%}",
    )


def ablation() -> Rows:
    yield "switched off", *(f"{name}, {seconds} s" for name, seconds in ABLATED.items())
    for variant in VARIANTS:
        gaps = (median(ablation_jobs(name, variant), "gap") for name in ABLATED)
        yield variant.replace("_", " "), *(f"{gap:.1f}" for gap in gaps)


def previews() -> Rows:
    def seconds_to_reach(run: Record, gap: float) -> float:
        steps = zip([*run["times"], run["seconds"]], [*run["gaps"], run["gap"]], strict=True)
        return next((seconds for seconds, reached in steps if reached <= gap), np.inf)

    gaps = (1000, 300, 100, 30)
    yield "switched off", *(f"{gap:,} ppm" for gap in gaps), "final gap (ppm)"
    for variant, jobs in (("nothing", target_jobs("kroAB300")), ("previews", suites()["previews"])):
        times = (np.median([seconds_to_reach(job.result(), gap) for job in jobs]) for gap in gaps)
        yield variant, *(f"{seconds:.1f} s" for seconds in times), f"{median(jobs, 'gap'):.1f}"


def late_ablation() -> Rows:
    yield "switched off", *LATE
    gaps = ([job.result()["gap"] for job in late_ablation_jobs(variant)] for variant in LATE)
    yield "gaps of 5 seeds", *(", ".join(f"{gap:z.1f}" for gap in sorted(g)) for g in gaps)


def directed() -> Rows:
    yield "costs", "cities", "seconds", "PAD's ends", "LKH's", "difference"
    for job in suites()["directed"]:
        run = job.result()
        ends, lkh = (", ".join(f"{value:.0f}" for value in run[key]) for key in ("ends", "lkh"))
        shares = np.array(run["ends"]) / run["lkh"] - 1
        yield *job.arguments, ends, lkh, ", ".join(f"{share:+.2%}" for share in shares)


def rivals() -> Rows:
    yield "run", "points", "published", "gap (ppm)", "published", "seconds"
    for job in suites()["rivals"]:
        (name,), run = job.arguments, job.result()
        entry = data.catalogue()[name]
        label, points, gap = "MOMAD", entry["paper"]["momad"]["points"], "not given"
        if job.measure.__name__ == "two_phase":
            label, points, gap = "2PPLS", 14_867, entry["published_2ppls_run_gap_ppm"]
        found = f"{run['points']:,}"
        yield (
            f"{label}, {name}",
            found,
            f"{points:,}",
            f"{run['gap']:.1f}",
            gap,
            f"{run['seconds']:.0f}",
        )


def plot_gaps(path: Path) -> None:
    figure, ax = plt.subplots(figsize=(7, 4.5), layout="constrained")
    for name in ("kroAB100", "rdAB100", "kroAB300", "rdAB300", "ClusterAB500", "kroAB1000"):
        run, target = target_jobs(name)[0].result(), data.catalogue()[name]["target"]
        times, gaps = [*run["times"], run["seconds"]], [*run["gaps"], run["gap"]]
        (line,) = ax.step(times, gaps, where="post", label=name)
        ax.plot(target["seconds"], target["gap_ppm"], "x", color=line.get_color(), markersize=9)
    ax.set_xscale("log")
    ax.set_yscale("symlog", linthresh=10)
    ax.set(xlabel="seconds", ylabel="hypervolume gap (ppm)", title="PAD(), seed 1; × is the target")
    ax.legend()
    figure.savefig(path, dpi=110)


TABLES = {
    table.__name__: table
    for table in (
        targets,
        exact,
        anytime,
        two_threads,
        resources,
        large,
        ablation,
        late_ablation,
        previews,
        directed,
        rivals,
    )
}
