"""The source-sink index.

Gunnarsdottir et al. (2022), "Source-sink connectivity: a novel interictal EEG marker for seizure localization",
Brain 145:3901.
"""

from .network import SourceSink, source_sink
from .ranks import Indices, indices, outcome_features, top_overlap

__all__ = ["Indices", "SourceSink", "indices", "outcome_features", "source_sink", "top_overlap"]
