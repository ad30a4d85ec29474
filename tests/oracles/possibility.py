"""Possibility by brute force: every history on a grid of durations, with no cuts."""

import numpy as np


def shoulder(c):
    return lambda x: np.where(x <= c, 1.0, np.exp(-(x - c) / (2 * c)))


def trapezoid(a, b, c, d):
    return lambda x: np.clip(np.minimum((x - a) / (b - a), (d - x) / (d - c)), 0, 1)


def search(life, repair, horizon, step, threshold=0, repairs=None):
    """The grid, and the possibility of being up and of being down at each of its times."""
    grid = step * np.arange(round(horizon / step) + 1)
    far = step * np.arange(2 * len(grid))

    def then(start, duration):
        """The best history that ends at each time, after one more duration."""
        best = np.zeros(len(grid))
        for k in np.flatnonzero(duration[: len(grid)]):
            best[k:] = np.maximum(best[k:], np.minimum(start[: len(grid) - k], duration[k]))
        return best

    def outlasts(shape):
        return np.maximum.accumulate(shape(far)[::-1])[::-1][1:]

    noticed = far[:-1] >= threshold - step / 2
    renewed, up, down, done = (grid == 0) * 1.0, 0 * grid, 0 * grid, 0
    while repairs is None or done <= repairs:
        failed = then(renewed, life(far))
        up = np.max(
            [up, then(renewed, outlasts(life)), then(failed, outlasts(repair) * ~noticed)], 0
        )
        down = np.maximum(down, then(failed, outlasts(repair) * noticed))
        earlier, renewed, done = renewed, np.maximum(renewed, then(failed, repair(far))), done + 1
        if (renewed == earlier).all():
            break
    return grid, up, down
