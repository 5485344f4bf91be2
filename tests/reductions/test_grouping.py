"""`dams:N` and `zones:N`, against a search of every pair of groups."""

from itertools import permutations

import numpy as np
import pytest
from builders import make_case

from reductions import parse


def every_pair(size, count, rank):
    groups = {name: [name] for name in size}
    while len(groups) > count:
        ranks = {pair: found for pair in permutations(groups, 2) if (found := rank(groups, *pair))}
        kept, gone = sorted(min(ranks, key=ranks.get), key=lambda name: -size[name])
        groups[kept] += groups.pop(gone)
    return {name: set(members) for name, members in groups.items()}


def chosen(spec, case, key):
    [details] = parse(spec).apply(case).details.values()
    return {name: set(members) for name, members in details[key].items()}


@pytest.mark.parametrize("seed", range(4))
def test_dams(seed):
    random = np.random.default_rng(seed)
    names = [f"d{at}" for at in range(10)]
    size, storage, inflow, node = (dict(zip(names, random.integers(1, 4, 10), strict=True)) for _ in range(4))
    below = {name: str(random.choice(["", *names[:at]])) for at, name in enumerate(names)}
    flow = dict(inflow)
    for name in reversed(names):
        flow[below[name]] = flow.get(below[name], 0) + flow[name]

    def outlet(groups, name):
        dam = next(below[dam] for dam in groups[name] if below[dam] not in groups[name])
        return next((other for other in groups if dam in groups[other]), "")

    def rank(groups, upper, lower):
        if (reached := outlet(groups, upper)) not in (lower, outlet(groups, lower)):
            return None
        above, beneath = (sum(storage[dam] for dam in groups[name]) for name in (upper, lower))
        carried = max(flow[dam] for dam in groups[upper])
        return node[upper] != node[lower], reached != lower, min(above, beneath), above < beneath, -carried

    dams = [
        {
            "max_mw": size[n],
            "max_storage": storage[n],
            "initial_storage": 0,
            "downstream": below[n],
            "node": f"n{node[n]}",
        }
        for n in names
    ]
    curves = [{"dam": name, "flow": 1} for name in names]
    case = make_case({f"n{at}": [1] for at in (1, 2, 3)}, [{}], dams=dams, production=curves, inflow=inflow)
    for count in (2, 6):
        assert chosen(f"dams:{count}", case, "groups") == every_pair(size, count, rank)


@pytest.mark.parametrize("seed", range(4))
def test_zones(seed):
    random = np.random.default_rng(seed)
    load = {f"n{at}": int(random.integers(1, 4)) for at in range(10)}
    lines = [(*map(str, random.choice(list(load), 2, replace=False)), random.integers(3)) for _ in range(8)]

    def rank(groups, one, other):
        ties = [mw for *ends, mw in lines if all(set(ends) & set(groups[name]) for name in (one, other))]
        loads = [sum(load[node] for node in groups[name]) for name in (one, other)]
        return not ties, -sum(ties) / min(loads), sum(loads)

    rows = [{"from": start, "to": end, "initial_mw": mw} for start, end, mw in lines]
    case = make_case({node: [mw] for node, mw in load.items()}, [{}], lines=rows)
    for count in (2, 6):
        assert chosen(f"zones:{count}", case, "zones") == every_pair(load, count, rank)
