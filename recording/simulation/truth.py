"""What is planted in the simulated patient. Tests compare the methods' findings with this."""

from dataclasses import dataclass

import numpy as np

from .implantation import Site, implantation

RATE_HZ = 1024
DURATION_S = 720
MAINS_HZ = 50.0
QUIET_SPAN_S = (0.0, 300.0)
BAD_CONTACT = "OF'7"

ONSET_CONTACTS = ("B'1", "B'2", "B'3", "A'1", "A'2")
EARLY_SPREAD = ("C'1", "C'2", "C'3", "TB'1", "TB'2", "TB'3")
LATE_SPREAD = ("TP'1", "TP'2", "TP'3", "A'10", "A'11", "B'10", "B'11")
OPPOSITE_SPREAD = ("B1", "B2", "B3", "A1", "A2")


@dataclass(frozen=True)
class Seizure:
    """``recruitment`` gives each group of contacts with its delay after the onset, in seconds."""

    onset_s: float
    end_s: float
    recruitment: tuple[tuple[float, tuple[str, ...]], ...]


@dataclass(frozen=True)
class Discharge:
    """``field_uv`` is the signed peak on each contact; the first is where it is largest."""

    time_s: float
    kind: str
    field_uv: dict[str, float]


@dataclass(frozen=True)
class Hfo:
    time_s: float
    duration_s: float
    frequency_hz: float
    contact: str
    amplitude_uv: float


@dataclass(frozen=True)
class Truth:
    sites: list[Site]
    seizures: tuple[Seizure, ...]
    discharges: list[Discharge]
    hfos: list[Hfo]


_SEIZURES = (
    Seizure(330.0, 388.0, ((0.0, ONSET_CONTACTS), (5.0, EARLY_SPREAD), (16.0, LATE_SPREAD))),
    Seizure(470.0, 522.0, ((0.0, ONSET_CONTACTS), (6.5, EARLY_SPREAD), (19.0, LATE_SPREAD))),
    Seizure(610.0, 680.0, ((0.0, ONSET_CONTACTS), (4.0, EARLY_SPREAD), (14.0, LATE_SPREAD), (30.0, OPPOSITE_SPREAD))),
)

# Kind, events a minute, peak in µV, and the field: each contact's share of the peak.
_GENERATORS = (
    ("spike-wave", 14, -620, {"B'2": 1, "B'1": 0.55, "B'3": 0.4, "B'4": -0.12, "A'1": 0.35, "A'2": 0.18, "C'1": 0.15}),
    ("spike", 11, -460, {"A'1": 1, "A'2": 0.5, "A'3": 0.12, "B'1": 0.3}),
    ("polyspike", 4, -480, {"B'1": 1, "B'2": 0.45, "B'3": -0.3, "B'4": -0.1}),
    ("spike", 3, 340, {"C'2": 1, "C'1": 0.4, "C'3": 0.3}),
    ("sharp wave", 3, -300, {"TB'2": 1, "TB'1": 0.6, "TB'3": 0.35, "TP'1": 0.3, "TP'2": 0.15}),
    ("spike-wave", 1, -380, {"B2": 1, "B1": 0.5, "B3": 0.35}),
)
# Contact, events a minute, band in Hz, amplitude in µV.
_HFO_GENERATORS = (
    ("B'2", 8, (100, 180), 32),
    ("B'1", 5, (100, 180), 26),
    ("A'1", 5, (90, 160), 24),
    ("B'2", 3, (270, 340), 16),
    ("C'2", 1, (90, 140), 20),
)


def plant(seed: int = 0) -> Truth:
    rng = np.random.default_rng(seed)

    def interictal_times_s(per_minute: float) -> list[float]:
        intervals_s = 0.8 + rng.exponential(60 / per_minute - 0.8, round(3 * per_minute * DURATION_S / 60))
        return [
            round(time_s * RATE_HZ) / RATE_HZ
            for time_s in np.cumsum(intervals_s).tolist()
            if time_s < DURATION_S - 1 and not any(s.onset_s - 7 < time_s < s.end_s + 15 for s in _SEIZURES)
        ]

    discharges = []
    for kind, per_minute, peak_uv, field in _GENERATORS:
        for time_s in interictal_times_s(per_minute):
            size_uv = peak_uv * rng.uniform(0.6, 1.3)
            discharges.append(Discharge(time_s, kind, {name: size_uv * share for name, share in field.items()}))
    hfos = []
    for contact, per_minute, band_hz, amplitude_uv in _HFO_GENERATORS:
        riding = [d.time_s for d in discharges if next(iter(d.field_uv)) == contact and rng.random() < 0.15]
        for time_s in interictal_times_s(per_minute) + riding:
            frequency_hz = rng.uniform(*band_hz)
            duration_s = rng.uniform(10, 14) / frequency_hz
            hfos.append(Hfo(time_s, duration_s, frequency_hz, contact, amplitude_uv * rng.uniform(0.8, 1.3)))
    return Truth(
        implantation(), _SEIZURES, sorted(discharges, key=lambda d: d.time_s), sorted(hfos, key=lambda h: h.time_s)
    )
