"""The simulated SEEG patient, as signals and as an EDF+ file."""

from datetime import datetime
from functools import partial
from pathlib import Path

import numpy as np
from scipy import fft

from ..edf.header import Signal
from ..edf.writer import write_edf
from ..files import written_whole
from ..model import Annotation
from ..page.threads import for_each
from ..progress import Progress, part_of, unwatched
from .implantation import Site
from .seizure import add_seizure
from .truth import BAD_CONTACT, DURATION_S, MAINS_HZ, ONSET_CONTACTS, RATE_HZ, Truth, plant
from .waveforms import add_at, bump, discharge, heartbeat, oscillation, shaped_noise

_START_TIME = datetime(2024, 3, 12, 2, 41, 0)
_SAMPLES = DURATION_S * RATE_HZ
_BACKGROUND_UV = {"mesial": 52.0, "cortex": 34.0, "white": 9.0}
_RHYTHM_SHARE = {"mesial": 0.4, "cortex": 0.65, "white": 0.2}
_RHYTHM_STEP = 16  # rhythms are slow, so they are made at a sixteenth of the rate
_NEIGHBOUR_SHARE = 0.3
_DRIVING_CONTACTS = ("T'1", "T'2", "OF'1", "OF'2", "CC'1", "CC'2")


def write_simulated_seeg(path: Path, seed: int = 0, progress: Progress = unwatched) -> Truth:
    truth = plant(seed)
    signals_uv = simulate_signals(truth, seed, part_of(progress, 0, 0.8))
    signals = [Signal(name, "uV", (-3276.8, 3276.7), (-32768, 32767), RATE_HZ) for name in signals_uv]
    with written_whole(path) as [draft], draft.open("wb") as file:
        write_edf(
            file, signals, 1.0, np.arange(float(DURATION_S)),
            lambda first, stop: [signal[first * RATE_HZ : stop * RATE_HZ] for signal in signals_uv.values()],
            start_time=_START_TIME, annotations=[Annotation(0.0, 0.0, "Simulated patient")], is_simulated=True,
            progress=part_of(progress, 0.8, 1),
        )  # fmt: skip
    return truth


def simulate_signals(truth: Truth, seed: int = 0, progress: Progress = unwatched) -> dict[str, np.ndarray]:
    rng = np.random.default_rng([seed, 1])
    signals_uv = {site.name: np.empty(0) for site in truth.sites}

    def fill(number: int) -> None:
        progress(0.7 * number / len(truth.sites))
        site = truth.sites[number]
        signals_uv[site.name] = _background_uv(site, np.random.default_rng([seed, 2, number]))

    for_each(fill, range(len(truth.sites)))
    _drive_onset_contacts(signals_uv, rng)
    for seizure in truth.seizures:
        progress(0.8)
        add_seizure(signals_uv, seizure, RATE_HZ, rng)
    _conduct_along_shafts(signals_uv, truth.sites)
    _add_interictal_events(signals_uv, truth, rng)
    progress(0.9)
    _add_recording_noise(signals_uv, rng)
    signals_uv["ECG"] = _ecg_uv(truth, rng)
    return signals_uv


def _aperiodic_spectrum(knee_hz: float, frequencies_hz: np.ndarray) -> np.ndarray:
    squared = frequencies_hz**2
    amplifier_highpass = squared / (squared + 0.3**2)
    return (1 + squared / knee_hz**2) ** -0.45 * (1 + squared / 35**2) ** -0.35 * amplifier_highpass


def _background_uv(site: Site, rng: np.random.Generator) -> np.ndarray:
    """Steady 1/f noise, and the site's rhythm, which waxes and wanes over a few seconds."""
    noise = shaped_noise(rng, _SAMPLES, RATE_HZ, partial(_aperiodic_spectrum, rng.uniform(1.2, 2.4)))
    count, rhythm_hz = _SAMPLES // _RHYTHM_STEP, site.rhythm_hz * rng.uniform(0.95, 1.05)
    rhythm = shaped_noise(rng, count, RATE_HZ / _RHYTHM_STEP, lambda f: bump(f, rhythm_hz, 0.12 * rhythm_hz))
    waxing = np.exp(0.15 * shaped_noise(rng, count, RATE_HZ / _RHYTHM_STEP, lambda f: bump(f, 0, 0.2)))
    size = _RHYTHM_SHARE[site.tissue] * rng.uniform(0.7, 1.3) * min(1.0, 9 / rhythm_hz)
    noise += np.asarray(fft.irfft(fft.rfft(size * _RHYTHM_STEP * waxing * rhythm), _SAMPLES))
    noise *= _BACKGROUND_UV[site.tissue] * rng.uniform(0.7, 1.25)
    return noise


def _drive_onset_contacts(signals_uv: dict[str, np.ndarray], rng: np.random.Generator) -> None:
    """Make the onset contacts sinks: each follows the fast activity of distant contacts one sample later."""
    steps_uv = [np.diff(signals_uv[name][:-1]) for name in _DRIVING_CONTACTS]
    for name in ONSET_CONTACTS:
        for step_uv in steps_uv:
            signals_uv[name][2:] += float(rng.choice((-0.6, 0.6))) * step_uv


def _conduct_along_shafts(signals_uv: dict[str, np.ndarray], sites: list[Site]) -> None:
    for shaft in dict.fromkeys(site.shaft for site in sites):
        names = [site.name for site in sites if site.shaft == shaft]
        distances = np.abs(np.subtract.outer(np.arange(len(names)), np.arange(len(names))))
        mixed = (_NEIGHBOUR_SHARE**distances).astype(np.float32) @ np.array([signals_uv[name] for name in names])
        signals_uv.update(zip(names, mixed, strict=True))


def _add_interictal_events(signals_uv: dict[str, np.ndarray], truth: Truth, rng: np.random.Generator) -> None:
    lead = RATE_HZ // 4
    times_s = (np.arange(RATE_HZ) - lead) / RATE_HZ
    for event in truth.discharges:
        shape = discharge(event.kind, times_s, rng)
        for name, peak_uv in event.field_uv.items():
            add_at(signals_uv[name], round(event.time_s * RATE_HZ) - lead, peak_uv * shape)
    for hfo in truth.hfos:
        burst_uv = hfo.amplitude_uv * oscillation(hfo.frequency_hz, hfo.duration_s, times_s)
        add_at(signals_uv[hfo.contact], round(hfo.time_s * RATE_HZ) - lead, burst_uv)


def _add_recording_noise(signals_uv: dict[str, np.ndarray], rng: np.random.Generator) -> None:
    """The shared reference, mains hum, the amplifier's own noise, and one broken contact."""
    reference_uv = 14 * shaped_noise(rng, _SAMPLES, RATE_HZ, partial(_aperiodic_spectrum, 1.0))
    hum = np.tile(np.sin(2 * np.pi * MAINS_HZ * np.arange(RATE_HZ) / RATE_HZ).astype(np.float32), DURATION_S)
    for signal_uv in signals_uv.values():
        signal_uv += reference_uv + rng.uniform(4, 8) * hum + 2 * (rng.random(_SAMPLES, np.float32) - 0.5)
    broken_uv = signals_uv[BAD_CONTACT]
    broken_uv += 110 * hum + 25 * rng.standard_normal(_SAMPLES, np.float32)
    pop = np.exp(-np.arange(2 * RATE_HZ) / (0.3 * RATE_HZ))
    for first in rng.integers(0, _SAMPLES, DURATION_S // 8).tolist():
        add_at(broken_uv, first, rng.uniform(-700, 700) * pop)


def _ecg_uv(truth: Truth, rng: np.random.Generator) -> np.ndarray:
    """A heart that races during each seizure."""
    ecg_uv = 25 * shaped_noise(rng, _SAMPLES, RATE_HZ, lambda f: bump(f, 0.25, 0.15) + 0.004)
    beat_uv = 900 * heartbeat(np.arange(RATE_HZ) / RATE_HZ - 0.3)
    time_s = 0.2
    while time_s < DURATION_S:
        add_at(ecg_uv, round(time_s * RATE_HZ), beat_uv)
        racing = max(
            np.interp(time_s, [s.onset_s + 3, s.onset_s + 20, s.end_s, s.end_s + 30], [0, 1, 1, 0])
            for s in truth.seizures
        )
        time_s += 60 / (64 + 50 * racing + 3 * np.sin(1.5 * time_s))
    return ecg_uv
