"""Reads series as JSON and writes what SciPy makes of each."""

import json
import sys

import numpy as np
from scipy import stats


def trend(years, values):
    x, y = np.array(years) - years[0], np.array(values)
    line = stats.theilslopes(y, x, method="separate")
    tau_b, p_uncorrected = stats.kendalltau(x, y, method="asymptotic")
    # SciPy gives tau-b, and no continuity correction. S and its variance follow from the two results.
    pairs = len(y) * (len(y) - 1) / 2
    tied_pairs = sum(t * (t - 1) / 2 for t in np.unique(y, return_counts=True)[1])
    s = round(tau_b * np.sqrt(pairs * (pairs - tied_pairs)))
    result = {"slope": line[0], "intercept": line[1], "s": s, "tau": s / pairs, "z": 0, "p": 1}
    if s:
        deviation = abs(s) / stats.norm.isf(p_uncorrected / 2)
        z = (s - np.sign(s)) / deviation
        result.update(var_s=deviation**2, z=z, p=2 * stats.norm.sf(abs(z)))
    return result


json.dump([trend(series["years"], series["values"]) for series in json.load(sys.stdin)], sys.stdout)
