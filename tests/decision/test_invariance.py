"""What must not change an answer: the shape and unit of a given window, and what is set aside."""

import numpy as np
import pytest

import multiscale_runs as msr

pytestmark = pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")
STRETCHES = [(3, 1), (5, 1), (1, 4), (40, 1), (1e-6, 1e-6), (3e5, 1e5)]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("on_curve", [0, 300])
def test_stretching_a_given_window_or_changing_its_unit_changes_no_verdict(on_curve, seed):
    cloud = msr.simulate.filament(800, "sine", on_curve=on_curve, thickness=0.02, rng=seed)
    points = cloud[["x", "y"]].to_numpy()

    def verdict(width, height):
        window = (0, width, 0, height)
        return msr.detect(points * [width, height], window=window, method="evidence").verdict

    assert {verdict(*sides) for sides in STRETCHES} == {verdict(1, 1)}
    assert on_curve == 0 or verdict(1, 1) == "curve"


def test_every_row_has_a_label_when_an_edge_is_set_aside():
    rng = np.random.default_rng(0)
    edge = np.column_stack([rng.random(150), rng.uniform(0, 0.003, 150)])
    line = rng.normal(np.linspace((0.1, 0.3), (0.9, 0.8), 50), 0.002)
    result = msr.find(np.vstack([rng.random((500, 2)), edge, line]))
    assert result.labels.index.tolist() == list(range(700))
    assert result.to_dict()["n"] == 700
    assert (result.labels.curve[650:] == 0).mean() > 0.8
    assert (result.labels.curve[500:650] == -1).all()
