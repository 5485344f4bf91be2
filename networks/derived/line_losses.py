"""The chords of a line's loss curve, `loss_at_capacity flow² / K`."""

import numpy as np

from networks.case import Case


def loss_slopes(case: Case) -> np.ndarray:
    """The share of its flow that each of a line's equal segments loses."""
    count = case.settings.loss_segments
    return case.lines["loss_at_capacity"].to_numpy()[:, None] * (2 * np.arange(count) + 1) / count


def least_loss(case: Case, flow: np.ndarray, capacity: np.ndarray) -> np.ndarray:
    """The loss on the chords, for each hour and line."""
    width = capacity * np.where(flow < 0, case.lines["reverse_share"], 1) / case.settings.loss_segments
    loss = np.zeros_like(flow)
    for segment, slope in enumerate(loss_slopes(case).T):
        loss += slope * np.clip(np.abs(flow) - segment * width, 0, width)
    return loss
