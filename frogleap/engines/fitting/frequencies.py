"""The frequencies that stand out in a signal, which may be sampled unevenly."""

import numpy as np

from frogleap.common.arrays import Floats

_PEAKS = 6
_FEWEST_BINS, _MOST_BINS = 2**12, 2**20
_PADDING = 4  # finds a frequency to an eighth of a cycle over the whole record


def strongest_frequencies(times: Floats, signal: Floats) -> Floats:
    """In radians for each unit of time, strongest first: the peaks of a periodogram, once a line is taken off."""
    gaps = np.diff(np.unique(times))
    if len(gaps) < 3 or not np.isfinite(gaps.sum() + signal @ signal):
        return np.zeros(0)
    span = gaps.sum()
    phase = (times - times.min()) / span
    centred = phase - phase.mean()
    signal = signal - signal.mean() - centred * (centred @ signal) / (centred @ centred)
    cycles = span / np.quantile(gaps, 0.1) / 2  # Nyquist's limit. Uneven samples see past that of their mean gap
    bins = 2 ** int(np.ceil(np.log2(np.clip(3 * min(cycles, 8 * len(times)), _FEWEST_BINS, _MOST_BINS))))
    power = np.abs(np.fft.rfft(np.bincount(np.rint(phase * bins).astype(np.int64), signal), _PADDING * bins))
    power = power[: int(_PADDING * min(cycles, bins / 3)) + 2]
    peaks = 1 + np.flatnonzero((power[1:-1] > power[:-2]) & (power[1:-1] >= power[2:]))
    return 2 * np.pi * peaks[np.argsort(-power[peaks], kind="stable")[:_PEAKS]] / (_PADDING * span)  # type: ignore[no-any-return]
