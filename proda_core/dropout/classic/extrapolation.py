"""Speeding up an iteration that creeps towards its fixed point."""

import numpy as np

_MEMORY = 2


class Extrapolation:
    """Anderson acceleration: the next input is the mix of recent outputs whose changes best cancel."""

    def __init__(self) -> None:
        self._outputs: list[np.ndarray] = []
        self._changes: list[np.ndarray] = []

    def next_input(self, last_input: np.ndarray, output: np.ndarray) -> np.ndarray:
        change = output - last_input
        size = np.linalg.norm(change)
        if self._changes and size >= np.linalg.norm(self._changes[-1]):
            self._outputs, self._changes = [], []
        self._outputs = [*self._outputs[-_MEMORY:], output]
        self._changes = [*self._changes[-_MEMORY:], change]
        if len(self._changes) < 2:
            return output
        mix = np.linalg.lstsq(np.diff(self._changes, axis=0).T, change, rcond=1e-6)[0]
        leap = mix @ np.diff(self._outputs, axis=0)
        return output - leap * min(1.0, 3 * size / max(float(np.linalg.norm(leap)), 1e-300))
