import numpy as np
import pytest
from numpy.testing import assert_allclose

from site_builder.errors import InputError
from site_builder.rt import generation_time


@pytest.mark.parametrize(
    ("spec", "mean", "sd"),
    [
        ("hotz", 5.611, 2.059),
        ("cereda", 6.676, 4.882),
        ("seir", 7, 4.243),
        ("johnson", 4.46, 2.63),
        (" Gamma:4.7, 2.9", 4.7, 2.9),
        ("2,5,3", 2.1, 0.7),
        ([0, 0, 1, 0], 3, 0),
    ],
)
def test_moments_and_normalised_weights(spec, mean, sd):
    generation = generation_time(spec)
    assert (generation.mean, generation.sd) == pytest.approx((mean, sd), abs=5e-4)
    assert generation.weights[0] == 0
    assert generation.weights.min() >= 0
    assert generation.weights[-1] > 0
    assert generation.weights.sum() == pytest.approx(1)


def test_gamma_is_made_discrete_as_in_epiestim():
    weights = generation_time("gamma:4.7,2.9").weights
    assert_allclose(weights[1:4], [0.05650, 0.17809, 0.18543], atol=5e-6)


def test_seir_is_the_sum_of_two_geometric_periods():
    waited = np.arange(100)
    latent, infectious = (np.r_[0, p * (1 - p) ** waited] for p in (1 / 3, 1 / 4))
    weights = generation_time("seir").weights
    assert_allclose(weights, np.convolve(latent, infectious)[: weights.size], rtol=2e-4)


def test_the_mean_is_uncertain_for_cereda_or_on_request():
    assert generation_time("cereda").sd_mean == 1.9
    assert generation_time("cereda", sd_mean=0).sd_mean == 0
    assert generation_time("hotz").sd_mean == 0
    with pytest.raises(InputError, match="sd_mean"):
        generation_time("hotz", sd_mean=-1)


@pytest.mark.parametrize(
    ("spec", "found"),
    [
        ("", "not a known form"),
        ("hots", "not a known form"),
        ("5", "single number"),
        ("gamma:5", "takes 2 numbers"),
        ("gamma:1,1", "above 1 day"),
        ("gamma:5,0", "sd above 0"),
        ("gamma:nan,1", "above 1 day"),
        ("gamma:900,900", "beyond 1000 days"),
        ("0,0", "not all 0"),
        ("1,-1,2", "0 or more"),
        ("1,inf", "finite"),
        (5, "a list"),
        (["a"], "not numbers"),
    ],
)
def test_refusal_says_what_was_found_and_what_to_write(spec, found):
    with pytest.raises(InputError, match=f"{found}.*gamma:MEAN,SD"):
        generation_time(spec)
