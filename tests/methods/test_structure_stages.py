"""Each stage of the defaults of sfeigmag and sflpdecon."""

import numpy as np
import pytest

import noises
import stacks
from eigenseis.dsp.windows import hann
from eigenseis.methods.eigenimages import faults
from eigenseis.methods.eigenimages.frames import Windows
from eigenseis.methods.lpdecon import absorption, phase, wiener


def test_the_break_is_the_share_of_the_later_eigenimages():
    data = noises.white((9, 400), 1).astype("f") + 2 * noises.white((400,), 2).astype("f")
    frame = data[2:7, 180:220] * np.sqrt(hann(40))
    values = np.linalg.svd(frame, compute_uv=False) ** 2
    for images in (slice(1, None), slice(1, 3)):
        found = faults.breaks(data, Windows(5, 40), images)[4, 10]
        # The rest is the floor under quiet frames.
        assert 0.9 < found / (values[images].sum() / values.sum()) < 1


@pytest.mark.parametrize("shape", [(60, 30), (40, 40, 12)])
def test_a_leaning_plane_is_kept_and_a_spot_or_a_level_is_not(shape):
    *across, frame = np.indices(shape)
    plane = (sum(across) - frame == 30).astype("f")
    spot = np.zeros(shape, "f")
    spot[tuple(size // 2 for size in shape)] = 1
    assert np.median(faults.along_planes(plane, 6)[plane > 0]) > 0.55
    assert faults.along_planes(spot, 6).max() < 0.25
    assert faults.along_planes(np.ones(shape, "f"), 6).max() < 0.2


def test_coherence_gives_the_signals_share_at_each_frequency():
    signal = np.tile(noises.white((4000,), 1), (40, 1))
    noise = noises.white(signal.shape, 2)
    # The difference has the power 4 sin^2(w / 2).
    frames = absorption.frames_of([(signal + np.diff(noise, prepend=0)).astype("f")])
    share = absorption.signal_share(*(each.sum(axis=0) for each in frames[1:]))
    expected = 1 / (1 + 4 * np.sin(np.linspace(0, np.pi / 2, 33)) ** 2)
    assert np.abs(share - expected)[:20].max() < 0.1


def test_the_wavelets_power_is_the_smooth_part():
    envelope = np.exp(-np.linspace(0, 4, 1001))
    ripples = np.random.default_rng(0).gamma(8, 1 / 8, 1001)
    assert np.allclose(wiener.wavelet_power(envelope * ripples, 60)[40:-40], envelope[40:-40], 0.2)


def test_whitening_stops_where_the_signal_does():
    envelope, share = np.geomspace(1, 0.05, 100), np.arange(100) < 60
    amplitude = wiener.wiener_amplitude(envelope, share)
    assert np.allclose((amplitude**2 * envelope)[1:60], 1, 0.01)
    assert np.allclose(amplitude[60:], amplitude[0] / 2)


def test_the_taps_have_the_response_and_keep_the_rms():
    response = 2 + np.exp(-1j * np.linspace(0, np.pi, 129))
    taps = wiener.taps_of(response, 10, np.ones(129))
    assert np.allclose(taps, np.eye(21)[10:12].T @ [2, 1] / np.sqrt(5), atol=1e-3)


def test_minimum_phase_is_that_of_a_decaying_wavelet():
    spectrum = np.fft.rfft([1, -0.6, 0.2], 256)
    assert np.allclose(phase.minimum_phase(np.abs(spectrum) ** 2), np.angle(spectrum), atol=1e-4)


def test_the_norm_undoes_a_rotation_of_spikes_and_leaves_dense_data():
    flat, spikes = np.ones(251), stacks.sparse_traces(21)[0]
    turn, kind = phase.sparsest_phase(np.fft.rfft(spikes) * np.exp(0.7j), flat, flat, 1.3)
    assert kind != "kept" and np.allclose(turn, -0.7, atol=0.1)
    dense = np.fft.rfft(noises.white(spikes.shape, 21))
    turn, kind = phase.sparsest_phase(dense, flat, flat, 1.3)
    assert kind == "kept" and not turn.any()
