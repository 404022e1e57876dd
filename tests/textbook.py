"""The papers' equations, written plainly: one SVD for each trace, slice or window."""

import numpy as np


def misfit(found, expected):
    """Relative L2."""
    assert found.shape == expected.shape
    expected = expected.astype(np.result_type(expected, float))
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


def trajectory(series, window):
    return np.array([series[row : row + len(series) - window + 1] for row in range(window)], float)


def anti_diagonal_means(matrix):
    rows, columns = matrix.shape
    sums, counts = np.zeros(rows + columns - 1), np.zeros(rows + columns - 1)
    for row in range(rows):
        sums[row : row + columns] += matrix[row]
        counts[row : row + columns] += 1
    return sums / counts


def window_of(place, count, size):
    start = min(max(place - size // 2, 0), count - size)
    return slice(start, start + size)


def peak_frequencies(vectors, dt):
    size = 8 * len(vectors)
    return np.abs(np.fft.rfft(vectors, size, axis=0)).argmax(axis=0) / (size * dt)


def ssatx(traces, window, dt=1.0, flo=0.0, fhi=np.inf, first=1, last=np.inf):
    out = []
    for trace in traces:
        u, s, vt = np.linalg.svd(trajectory(trace, window), full_matrices=False)
        frequency, index = peak_frequencies(u, dt).round(6), np.arange(1, len(s) + 1)
        keep = (frequency >= flo) & (frequency <= fhi) & (index >= first) & (index <= last)
        out.append(anti_diagonal_means((u[:, keep] * s[keep]) @ vt[keep]))
    return np.array(out)


def slssa(gather, window, rank):
    out = []
    for time_slice in gather.T:
        u, s, vt = np.linalg.svd(trajectory(time_slice, window), full_matrices=False)
        out.append(anti_diagonal_means((u[:, :rank] * s[:rank]) @ vt[:rank]))
    return np.array(out).T


def svdfd(gather, dt, window, niter, flo, fhi, spectrum="complex"):
    spectra = np.fft.rfft(gather.astype(float))
    frequencies = np.fft.rfftfreq(gather.shape[1], dt).round(6)
    band = (frequencies >= flo) & (frequencies <= fhi)
    left = spectra[:, band]
    for _ in range(niter):
        matrix = left if spectrum == "complex" else np.abs(left)
        coherent = np.zeros_like(matrix)
        for trace in range(len(gather)):
            rows = window_of(trace, len(gather), window)
            u, s, vt = np.linalg.svd(matrix[rows], full_matrices=False)
            coherent[trace] = s[0] * u[trace - rows.start, 0] * vt[0]
        left = left - coherent * (1 if spectrum == "complex" else np.exp(1j * np.angle(left)))
    spectra[:, band] = left
    return np.fft.irfft(spectra, gather.shape[1])


def lpdecon(traces, p, nf, niter, pnoise, side="both"):
    def reweighted(series, error_filter):
        lagged = np.array([np.pad(series, (lag, nf - lag)) for lag in range(nf + 1)]).T
        error = lagged @ error_filter
        weights = np.maximum(np.abs(error), 0.01 * np.sqrt(np.mean(error**2))) ** (p - 2)
        normal = lagged[:, 1:].T @ (weights[:, None] * lagged)
        damping = pnoise * np.trace(normal[:, 1:]) / nf * np.eye(nf)
        return np.append(1, -np.linalg.solve(normal[:, 1:] + damping, normal[:, 0]))

    out = []
    for trace in traces.astype(float):
        causal, anticausal = np.eye(nf + 1)[0], np.eye(nf + 1)[0]
        for _ in range(niter):
            if side != "anticausal":
                causal = reweighted(np.convolve(trace, anticausal[::-1]), causal)
            if side != "causal":
                anticausal = reweighted(np.convolve(trace, causal)[::-1], anticausal)
        both = np.convolve(causal, anticausal[::-1])
        out.append(np.convolve(trace, both)[nf : nf + len(trace)])
    return np.array(out)


def section(gather, index, width):
    """At Fourier coefficient `index`: the shifted spectrum under a Gaussian, transformed back."""
    length = gather.shape[1]
    shifted = np.roll(np.fft.fft(gather.astype(float)), -index, axis=1)
    steps = np.fft.fftfreq(length) * length
    gaussian = np.exp(-2 * (np.pi * width * steps / index) ** 2) if index else steps == 0
    return np.fft.ifft(shifted * gaussian)


def gini(values):
    ordered = np.sort(np.abs(values).ravel())
    count = len(ordered)
    return 1 - 2 * np.sum(ordered / ordered.sum() * (count - np.arange(1, count + 1) + 0.5) / count)


def muted_sections(gather, dt, size, centres, sigmas, removed, gain):
    """Overlapping Gaussians on a trace padded to `size`; `removed` gives each section's mute."""
    frequencies = np.fft.rfftfreq(size, dt)
    spectra = np.fft.rfft(gather.astype(float), size)
    windows = np.exp(-0.5 * ((frequencies - centres[:, None]) / sigmas[:, None]) ** 2)
    noise = np.zeros_like(spectra)
    for centre, sigma, window in zip(centres, sigmas, windows, strict=True):
        part = np.fft.ifft(spectra * window, size) * removed(centre, sigma)
        noise += np.fft.fft(part)[:, : len(frequencies)] * window
    noise *= gain(frequencies) / ((windows**2).sum(axis=0) + 1e-100)
    return gather - np.fft.irfft(noise, size)[:, : gather.shape[1]]


def eigenimages(data, window=5):
    """For each trace: its place, its window's singular values, and its row of each eigenimage."""
    for place in np.ndindex(data.shape[:-1]):
        if data.ndim == 2:
            rows = window_of(place[0], len(data), window)
            matrix, target = data[rows], place[0] - rows.start
        else:
            line, trace = place
            along, across = window_of(trace, data.shape[1], 3), window_of(line, len(data), 3)
            others = [other for other in range(across.start, across.stop) if other != line]
            matrix = np.vstack([data[line, along], data[others, trace]])
            target = trace - along.start
        u, s, vt = np.linalg.svd(matrix.astype(float), full_matrices=False)
        yield place, s, (u[target] * s)[:, None] * vt


def eigfilt(data, rank, window=5):
    out = np.zeros(data.shape)
    for place, _, rows in eigenimages(data, window):
        out[place] = rows[:rank].sum(axis=0)
    return out


def eigmag(data, first, last, window=5):
    out = np.zeros(data.shape)
    for place, _, rows in eigenimages(data, window):
        out[place] = (rows[first - 1 : last] ** 2).sum(axis=0)
    return out


def akaike_picks(traces):
    """First breaks by Akaike's criterion, as a picker that shares nothing with the product."""
    power = np.diff(traces, prepend=traces[:, :1]).astype(float) ** 2
    picks = []
    for each in power:
        energy = np.cumsum(each[: each.argmax() + len(each) // 50 + 3])
        count, floor = 1 + np.arange(len(energy) - 1), 1e-4 * energy[-1] / len(energy) + 1e-30
        before = energy[:-1] / count + floor
        after = (energy[-1] - energy[:-1]) / count[::-1] + floor
        cost = count * np.log(before) + count[::-1] * np.log(after)
        picks.append(np.where(before < after, cost, np.inf).argmin())
    return np.array(picks)
