"""The browser's signal processing, against SciPy and ObsPy."""

import numpy as np
import pytest
from django.conf import settings
from obspy.signal.rotate import rotate2zne, rotate_ne_rt
from scipy import signal

NOISE = np.random.default_rng(0).standard_normal((3, 3000)).astype(np.float32)


@pytest.fixture(scope="module")
def call(browser, stack):
    page = browser.new_page()
    page.goto(f"{stack.url}/login/")
    yield lambda module, body, values: page.evaluate(
        f"async (x) => {{ const m = await import('{settings.STATIC_URL}js/{module}.js'); {body} }}", values
    )
    page.close()


@pytest.mark.parametrize(("low", "high"), [(1, 10), (3, None), (None, 5), (5, 80)])
def test_filters_are_causal_butterworths(call, low, high):
    samples = np.r_[np.zeros(50), NOISE[0]]
    body = "return [...m.filtered(Float32Array.from(x[0]), 100, {low: x[1], high: x[2]})]"
    corners = [(corner, kind) for corner, kind in ((low, "high"), (high, "low")) if corner and corner < 50]
    sections = np.vstack([signal.butter(4, corner, kind, fs=100, output="sos") for corner, kind in corners])
    np.testing.assert_allclose(
        call("signal/filter", body, [samples.tolist(), low, high]), signal.sosfilt(sections, samples), atol=1e-5
    )


def test_rotation_uses_each_channels_orientation(call):
    orientations = [(0, 90), (37, 0), (127, 0)]
    body = """const station = new m.Station("", "A");
        x.forEach(([samples, azimuth_deg, dip_deg], index) => station.add(
          {location: "", channel: "HH" + "Z12"[index], start_s: 0, sample_rate_hz: 100, azimuth_deg, dip_deg},
          Float32Array.from(samples)));
        station.chooseInstrument();
        station.backAzimuth = 250;
        return ["ZNE", "ZRT"].flatMap((frame) =>
          [0, 1, 2].map((index) => [...station.trace(index, frame, null).segments[0].samples]));"""
    channels = [(samples, *orientation) for samples, orientation in zip(NOISE, orientations, strict=True)]
    up, north, east = rotate2zne(*(value for channel in channels for value in channel))
    found = call("picker/stations", body, [[samples.tolist(), *rest] for samples, *rest in channels])
    np.testing.assert_allclose(found, [up, north, east, up, *rotate_ne_rt(north, east, 250)], atol=1e-5)


@pytest.mark.parametrize("columns", [7, 333, 5000])
def test_no_spike_vanishes_and_a_gap_stays_empty(call, columns):
    body = """return [0, 31, 32, 40001, 99999].map((at) => {
        const samples = new Float32Array(100000);
        samples[at] = 9;
        const later = {start: 1500, rate: 20, samples: new Float32Array(2000)};
        const {lows, highs} = m.envelope([{start: 0, rate: 100, samples}, later], 0, 1600, x);
        const column = Math.floor(1250 / 1600 * x);
        return [Math.max(...highs), lows[column] > highs[column]];
    });"""
    assert call("signal/series", body, columns) == [[9, True]] * 5


def test_the_spectrum_is_the_fourier_amplitude(call):
    samples = NOISE[0, :1024]
    found = call("signal/fourier", "return [...m.amplitudes(Float32Array.from(x), 50, 0)]", samples.tolist())
    np.testing.assert_allclose(found, abs(np.fft.rfft(samples - samples.mean())) / 50, atol=1e-5)
