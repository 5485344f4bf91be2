"""Which assets and nodes a policy counts."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from networks.case import Case
from networks.schema import MAIN

REGIONAL = ("standards", "carbon_caps", "credits", "resources", "margins", "operating_reserves")


def split_names(text: str) -> list[str]:
    return list(dict.fromkeys(part.strip() for part in text.split("+")))


def listed(text: str, names: pd.Series | pd.Index) -> np.ndarray:
    """Which of the names are in a list joined by `+`. A blank list has them all."""
    return np.asarray(names.isin(split_names(text))) if text else np.ones(len(names), bool)


def counted(policy: Mapping[str, Any] | pd.Series, assets: pd.DataFrame) -> np.ndarray:
    """Which assets are at a policy's `nodes`, and of its `technologies` if it has that column."""
    return listed(policy["nodes"], assets["node"]) & listed(
        policy.get("technologies", ""), assets["technology"]
    )


def policies(case: Case, tables: Iterable[str] = REGIONAL) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each row that counts the assets of a region, with words that name it."""
    for table in tables:
        key = MAIN[table].key[0]
        for row in getattr(case, table).reset_index().drop_duplicates([key, "nodes"]).to_dict("records"):
            yield f"the {key.replace('_', ' ')} {row[key]!r}", row


def region_load(case: Case, nodes: str) -> np.ndarray:
    """By hour, the load of a list of nodes."""
    return case.demand().to_numpy()[:, listed(nodes, case.nodes.index)].sum(axis=1)


def follows_series(generators: pd.DataFrame) -> np.ndarray:
    return np.array([isinstance(share, str) for share in generators["availability"]], bool)
