"""Simulated EDF files, spelled out byte by byte so that they owe nothing to the project's own writer."""

import numpy as np

SEEG_NAMES = [*(f"A{number}" for number in range(1, 7)), *(f"B'{number}" for number in range(1, 7)), "ECG"]
RATE_HZ = 256
STEP_UV = 0.1
PATIENT = "X X X Simulated_Identity"
_ANNOTATION_BYTES = 120


def write_edf(path, signals_uv, duration_s, *, onsets_s=None, notes=(), start="12.03.2423.59.30"):
    """``signals_uv`` maps names to samples, in steps of 0.1 µV. ``onsets_s`` of the 1 s records make it EDF+D."""
    per_record = [len(samples) // duration_s for samples in signals_uv.values()]
    rows = [
        (name, "", "uV", "-3276.8", "3276.7", "-32768", "32767", "", count, "")
        for name, count in zip(signals_uv, per_record, strict=True)
    ]
    rows.append(("EDF Annotations", "", "", "-1", "1", "-32768", "32767", "", _ANNOTATION_BYTES // 2, ""))
    fixed = (
        "0",
        PATIENT,
        "Startdate 12-MAR-2024 X X X",
        start,
        256 * (len(rows) + 1),
        "EDF+D" if onsets_s else "EDF+C",
        duration_s,
        1,
        len(rows),
    )
    header = "".join(f"{field:<{width}}" for field, width in zip(fixed, (8, 80, 80, 16, 8, 44, 8, 8, 4), strict=True))
    header += "".join(
        f"{row[i]:<{width}}" for i, width in enumerate((16, 80, 8, 8, 8, 8, 8, 80, 8, 32)) for row in rows
    )
    digital = np.hstack(
        [np.rint(np.asarray(x) / STEP_UV).astype("<i2").reshape(duration_s, -1) for x in signals_uv.values()]
    )
    with path.open("wb") as file:
        file.write(header.encode("latin-1"))
        for record, onset_s in enumerate(onsets_s or range(duration_s)):
            entries = f"+{onset_s}\x14\x14\0" + "".join(
                f"+{t}\x15{d}\x14{text}\x14\0" for t, d, text in notes[record : record + 1]
            )
            file.write(digital[record].tobytes() + entries.encode().ljust(_ANNOTATION_BYTES, b"\0"))
    return path


def noise_uv(names, duration_s, rate_hz=RATE_HZ, seed=0):
    """Reddish noise of unequal sizes and offsets, already rounded to what the file can hold."""
    from scipy.signal import lfilter

    rng = np.random.default_rng(seed)
    rows = lfilter([1], [1, -0.9], rng.normal(0, 12, (len(names), duration_s * rate_hz)))
    rows = rows * rng.uniform(0.6, 1.6, (len(names), 1)) + rng.uniform(-300, 300, (len(names), 1))
    return dict(zip(names, np.rint(rows / STEP_UV) * STEP_UV, strict=True))


def small_seeg(path, duration_s=60, seed=0, **options):
    """Two shafts of six contacts and an ECG, starting half a minute before midnight."""
    return write_edf(path, noise_uv(SEEG_NAMES, duration_s, seed=seed), duration_s, **options)


def gapped_seeg(path, **options):
    """Samples from 0 to 20 s and from 55 to 75 s."""
    return small_seeg(path, 40, onsets_s=[*range(20), *range(55, 75)], **options)
