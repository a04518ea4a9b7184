"""What `find` takes plain arrays and lists for."""

import numpy as np
import pytest

import multiscale_runs as msr


@pytest.mark.parametrize("nested", [list, tuple])
def test_a_list_of_points_in_space_is_searched_as_its_array_is(nested):
    points = np.random.default_rng(0).random((60, 3))
    listed = msr.find(nested(map(nested, points.tolist())))
    assert listed.to_dict() == msr.find(points).to_dict()


@pytest.mark.parametrize("shape", [(8, 8), (12, 5), (8, 100), (100, 12), (8, 8, 3)])
def test_a_small_image_is_told_how_large_it_must_be(shape):
    pixels = np.random.default_rng(0).random(shape)
    for data in (pixels, pixels.tolist()):
        with pytest.raises(msr.InputError, match="at least 16 pixels each way"):
            msr.find(data)


@pytest.mark.parametrize(
    ("data", "advice"), [([[1, 2], [3]], "differ in length"), (np.eye(3, 100), "Transpose")]
)
def test_misshapen_points_are_not_taken_for_an_image(data, advice):
    with pytest.raises(msr.InputError, match=advice):
        msr.find(data)
