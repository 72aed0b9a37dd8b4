"""A source-sink run as the case stores it, and as the panel, the figures and the tables read it."""

from dataclasses import dataclass

import numpy as np

from ..declaration import Result, Table
from ..zones import Labels
from .network import SourceSink
from .ranks import top_channels

_MOST_MAP_COLUMNS = 2000


@dataclass(frozen=True, kw_only=True)
class SourceSinkResult(Result):
    names: tuple[str, ...]
    network: SourceSink
    window_s: float
    method: str

    def ranking(self) -> np.ndarray:
        """The analysed channels by falling constant SSI."""
        return top_channels(self.network.constant.ssi, fraction=1.0)

    def arrows(self, role: str) -> list[tuple[int, int]]:
        """From each top "source" or "sink" to the channel that it influences most."""
        constant = self.network.constant
        tops = top_channels(constant.source_index if role == "source" else constant.sink_index)
        return [(int(channel), int(constant.strongest_target[channel])) for channel in tops]

    def heat_map(self, channels: np.ndarray) -> tuple[np.ndarray, float, float]:
        """The SSI as (channels, columns) on an even time axis, and that axis's start and stop.

        Time without a window is NaN. Over a long segment a column is the mean of several windows.
        """
        times_s, ssi = self.network.times_s, self.network.window_ssi[channels]
        steps = np.rint((times_s - times_s[0]) / self.window_s).astype(int)
        per_column = steps[-1] // _MOST_MAP_COLUMNS + 1
        columns, starts = np.unique(steps // per_column, return_index=True)
        counts = np.add.reduceat(np.isfinite(ssi).astype(np.int32), starts, axis=1)
        image = np.full((len(channels), columns[-1] + 1), np.nan)
        image[:, columns] = np.add.reduceat(np.nan_to_num(ssi), starts, axis=1) / np.where(counts, counts, np.nan)
        start_s = float(times_s[0] - self.window_s / 2)
        return image, start_s, start_s + float(image.shape[1] * per_column * self.window_s)

    def contact_table(self) -> Table:
        network, constant, order = self.network, self.network.constant, self.ranking()
        names = np.array(self.names)
        columns = {
            "name": names,
            "score": constant.ssi,
            "sink_index": constant.sink_index,
            "source_index": constant.source_index,
            "source_influence": constant.source_influence,
            "sink_connectivity": constant.sink_connectivity,
            "row_rank": constant.row_rank,
            "column_rank": constant.column_rank,
            "strongest_target": names[constant.strongest_target],
            "amplitude_uv": network.amplitude_uv,
            "fast_amplitude_uv": network.fast_amplitude_uv,
        }
        return {name: values[order] for name, values in columns.items()}

    def tables(self, labels: Labels) -> dict[str, Table]:
        used = [(channel, self.names[channel]) for channel in np.flatnonzero(self.network.used)]
        matrix = self.network.mean_matrix[self.network.used]
        return {
            "ssi_over_time": {"time_s": self.network.times_s} | {name: self.network.window_ssi[i] for i, name in used},
            "mean_matrix": {"receiver": [name for _, name in used]} | {name: matrix[:, i] for i, name in used},
        }

    def facts(self) -> dict[str, str]:
        network = self.network
        return {
            "Method": self.method,
            "Rank correlation of SSI": f"{network.amplitude_rho:.2f} with amplitude, "
            f"{network.fast_amplitude_rho:.2f} with fast amplitude",
        }
