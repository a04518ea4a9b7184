"""The false alarms and the power of `check_null`'s test, on laws that are known exactly."""

import numpy as np
from scipy.stats import norm

from multiscale_runs.conformance.null_law import compare_samples

TRIALS = 300


def lengths(tail, size, rng):
    """Three values, like the longest run's. The top one has the chance `tail`."""
    return rng.choice([1, 2, 3], size, p=[0.7 * (1 - tail), 0.3 * (1 - tail), tail])


def scores(tail, size, rng):
    """A normal law, shifted until it exceeds 0 with the chance `tail`."""
    return rng.normal(norm.ppf(tail), size=size)


def failed(law, theirs, ours, sizes, rng):
    samples = ((law(theirs, sizes[0], rng), law(ours, sizes[1], rng)) for _ in range(TRIALS))
    return np.mean([not compare_samples(*pair, 0.01, rng).passed for pair in samples])


def main():
    rng = np.random.default_rng(0)
    for law in (lengths, scores):
        for sizes in ((100, 999), (1000, 999), (100_000, 999)):
            print(law.__name__, sizes, f"false alarms {failed(law, 0.05, 0.05, sizes, rng):.3f}")
            stated = compare_samples(*(law(0.05, size, rng) for size in sizes), 0.01, rng)
            for ours, others in stated.detectable.items():
                for theirs in filter(None, others):
                    power = failed(law, theirs, ours, sizes, rng)
                    print(f"  {theirs:.3f} for {ours}: power {power:.2f}", flush=True)


if __name__ == "__main__":
    main()
