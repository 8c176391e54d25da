"""The same diagrams in RePyability and relibmss, each put the way that it solves quickest.

`python -m benchmarks.rivals PAIRS` is a whole RePyability script for that many pairs in series.
"""

import sys

from benchmarks.plants import unlike_rates


def repyability_parts(rates):
    from surpyval import Exponential

    return {
        i: {
            "reliability": Exponential.from_params([failure]),
            "repairability": Exponential.from_params([repair]),
        }
        for i, (failure, repair) in enumerate(rates)
    }


def repyability_pairs(parts, **more):
    from repyability import RepairableRBD

    stages = [["s"], *([i, i + 1] for i in range(0, len(parts), 2)), ["t"]]
    edges = [(a, b) for i in range(len(stages) - 1) for a in stages[i] for b in stages[i + 1]]
    return RepairableRBD(edges, parts, **more)


def repyability_k_of_n(parts, k):
    from repyability import RepairableRBD

    return RepairableRBD([e for i in parts for e in (("s", i), (i, "t"))], parts, k={"t": k})


def availabilities(rates):
    return {f"c{i}": repair / (failure + repair) for i, (failure, repair) in enumerate(rates)}


def relibmss_pairs(names):
    import relibmss

    manager = relibmss.BDD()
    parts = [manager.defvar(name) for name in names]
    return manager.And([a | b for a, b in zip(parts[::2], parts[1::2], strict=True)])


def relibmss_k_of_n(names, k):
    import relibmss

    manager = relibmss.BDD()
    return manager.kofn(k, [manager.defvar(name) for name in names])


if __name__ == "__main__":
    print(
        repyability_pairs(repyability_parts(unlike_rates(2 * int(sys.argv[1])))).mean_availability()
    )
