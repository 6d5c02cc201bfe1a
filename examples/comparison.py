"""A small comparison. Tables and plots go to the folder `comparison`."""

from pymoo_pad import MOMAD, PAD, MultiObjectiveTSP, compare, presets

if __name__ == "__main__":
    result = compare(
        {"random50": MultiObjectiveTSP.generate(50, "random", seed=1)},
        {"PAD": PAD(), "MOMAD": MOMAD(), "NSGA-II": presets.nsga2},
        ("time", 0.5),
        seeds=6,
    )
    print(result.markdown)
