import numpy as np
import pytest

from locator.magnitudes import (
    GroundResponse,
    coda_end_s,
    fit_scale,
    is_clipped,
    largest_swing,
    network_magnitude,
    simulate,
    station_magnitude,
)

RATE_HZ = 100.0
TIME_S = np.arange(4000) / RATE_HZ
HERTZ = np.linspace(0.001, 45, 2000)
IASPEI = (1.0, 1.11, 0.00189, -2.09)


@pytest.mark.parametrize("hertz", [1.25, 7.0])
@pytest.mark.parametrize("accelerometer", [False, True])
def test_a_sine_comes_out_as_the_wood_anderson_equation_says(hertz, accelerometer):
    turn = 2 * np.pi * hertz
    counts = 1e9 * 1e-6 * turn ** (1 + accelerometer) * np.sin(turn * TIME_S + 0.3)  # of 1 µm
    response = GroundResponse(HERTZ, np.full(len(HERTZ), 1e9 + 0j), accelerometer)
    gain = hertz**2 / np.hypot(1.25**2 - hertz**2, 2 * 0.7 * 1.25 * hertz)
    for kind, wanted in (("wood-anderson", gain), ("displacement", 1), ("velocity", turn)):
        drawn = simulate(counts, RATE_HZ, response, kind, 0.5)
        swing = largest_swing(drawn, RATE_HZ, 15, 25)
        assert (swing.height, swing.period_s) == pytest.approx((1e-6 * wanted, 1 / hertz), rel=0.01)
        assert largest_swing(drawn, RATE_HZ, 15, 25, True).height == pytest.approx(2e-6 * wanted, rel=0.01)


def test_richters_millimetre_at_100_km_is_magnitude_3():
    assert station_magnitude(IASPEI, 1e6 / 2080, 100) == pytest.approx(3, abs=0.005)


def test_clipping_is_told_from_smooth_crests_and_from_noise():
    random = np.random.default_rng(0)
    for hertz in (0.3, 1.1, 4.3, 11.7):
        wave = np.round(5e4 * np.sin(2 * np.pi * hertz * TIME_S) * np.exp(-(((TIME_S - 20) * hertz / 4) ** 2)))
        assert not is_clipped(wave)
        assert is_clipped(np.clip(wave, -3e4, 3e4))
    assert not any(is_clipped(random.normal(0, sigma, 1000).round()) for sigma in (1, 10, 100, 1e4) * 25)
    assert is_clipped([0, 5, 2**23 - 1, -7, 3])


def test_a_coda_ends_where_its_envelope_meets_the_noise():
    random, time_s = np.random.default_rng(1), np.arange(9000) / RATE_HZ
    envelope = np.where(time_s > 12, 300 * np.exp(-(time_s - 12) / 6), 0)
    trace = random.normal(size=9000) + envelope * random.normal(size=9000)
    assert coda_end_s(trace, RATE_HZ, 12, 14) == pytest.approx(12 + 6 * np.log(300 / np.sqrt(3)), abs=1.5)
    assert coda_end_s(trace[:3000], RATE_HZ, 12, 14) == "the record ends before the coda does"
    assert coda_end_s(trace[6000:], RATE_HZ, 12, 14) == "no signal above the noise"


def test_wild_stations_move_neither_the_median_nor_the_mean():
    for mean in (False, True):
        found = network_magnitude([2.4, 2.5, 2.6, -0.3, 2.5, 6.0], mean)
        assert (found.value, found.outlying) == (pytest.approx(2.5), [False, False, False, True, False, True])


def readings(random, events=40, reach_km=(5, 300)):
    sizes, terms = np.repeat(random.uniform(1, 5, events), 6), np.tile([0.3, -0.2, 0, 0.1, -0.3, 0.1], events)
    distance_km = np.exp(random.uniform(*np.log(reach_km), len(sizes)))
    amplitude = 10 ** (sizes - terms - 1.11 * np.log10(distance_km) - 0.00189 * distance_km + 2.09)
    reference = sizes + np.repeat(random.normal(0, 0.1, events), 6) + random.normal(0, 0.05, len(sizes))
    return amplitude, distance_km, reference, list(map(str, np.repeat(range(events), 6))), list("ABCDEF" * events)


def test_a_fit_recovers_the_scale_and_the_corrections_with_honest_errors():
    fits = [fit_scale(*readings(np.random.default_rng(seed))) for seed in range(60)]
    misses = np.array([(np.array(fit.coefficients) - IASPEI) / fit.errors for fit in fits])
    assert misses.std(axis=0) == pytest.approx([1] * 4, abs=0.3)
    assert [value for value, _ in fits[0].corrections.values()] == pytest.approx(
        [0.3, -0.2, 0, 0.1, -0.3, 0.1], abs=0.04
    )
    assert fits[0].warnings == ()


def test_a_narrow_set_is_warned_of_until_its_terms_are_held():
    narrow = readings(np.random.default_rng(0), reach_km=(100, 130))
    assert any("factor of three" in text for text in fit_scale(*narrow).warnings)
    held = fit_scale(*narrow, held={"b": 1.11, "c": 0.00189})
    assert (held.warnings, held.coefficients[1:3], held.errors[1:3]) == ((), (1.11, 0.00189), (0, 0))
    with pytest.raises(ValueError, match="vary too little"):
        fit_scale(narrow[0], np.full(len(narrow[0]), 50), narrow[2])
