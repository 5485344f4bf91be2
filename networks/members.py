"""Which assets and nodes a policy counts."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from networks.case import Case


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


def region_load(case: Case, nodes: str) -> np.ndarray:
    """By hour, the load of a list of nodes."""
    return case.demand().to_numpy()[:, listed(nodes, case.nodes.index)].sum(axis=1)


def follows_series(generators: pd.DataFrame) -> np.ndarray:
    return np.array([isinstance(share, str) for share in generators["availability"]], bool)
