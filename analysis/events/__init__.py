"""Interictal events by nested outlier detection (NODE), and how their rates fluctuate.

Dellavale et al. (2023), "Spontaneous fast-ultradian dynamics of polymorphic interictal events in drug-resistant
focal epilepsy", Epilepsia 64:2027.
"""

from .clusters import SPIKE_LIKE, cluster_labels
from .detection import Detection, detect_events
from .dynamics import Decay, DetrendedCount, RateDynamics, detrended_count, fit_decay, rate_dynamics
from .group_tests import BestEpochTest, ClusterRanking, StateComparison, best_epoch_test, compare_states, rank_clusters
from .precision import PrecisionRecall, precision_recall
from .time_frequency import EventMap, event_map

__all__ = [
    "SPIKE_LIKE",
    "BestEpochTest",
    "ClusterRanking",
    "Decay",
    "Detection",
    "DetrendedCount",
    "EventMap",
    "PrecisionRecall",
    "RateDynamics",
    "StateComparison",
    "best_epoch_test",
    "cluster_labels",
    "compare_states",
    "detect_events",
    "detrended_count",
    "event_map",
    "fit_decay",
    "precision_recall",
    "rank_clusters",
    "rate_dynamics",
]
