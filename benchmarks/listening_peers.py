"""Other packages' noise reduction, each at its defaults, as `(samples, rate) -> samples`."""

from collections.abc import Callable, Mapping
from functools import partial

import noisereduce
import numpy as np
from pyrnnoise import rnnoise
from pyroomacoustics.denoise import apply_spectral_sub
from scipy import signal

from noisescope.audio.resample import resample
from noisescope.audio.signal import Samples

# Importing it makes NumPy raise on every underflow, in the whole process.
with np.errstate():
    import logmmse

Enhancer = Callable[[Samples, int], Samples]

_LONGEST_DELAY_S = 0.1


def _rnnoise(samples: Samples, rate: int) -> Samples:
    upsampled = resample(samples, rate, rnnoise.SAMPLE_RATE)
    pcm = (np.clip(upsampled, -1, 1) * 32767).astype(np.int16)
    frames = np.split(pcm, range(rnnoise.FRAME_SIZE, len(pcm), rnnoise.FRAME_SIZE))
    state = rnnoise.create()
    output = np.concatenate([rnnoise.process_mono_frame(state, frame)[0] for frame in frames])
    rnnoise.destroy(state)
    return resample(output.astype(np.float32) / 32767, rnnoise.SAMPLE_RATE, rate)


def _without_delay(enhance: Enhancer, samples: Samples, rate: int) -> Samples:
    """STOI would count a delay as damage. The padding lets a peer finish its last frames."""
    longest = round(_LONGEST_DELAY_S * rate)
    output = enhance(np.pad(samples, (0, longest), "reflect"), rate)
    output = np.pad(output, (0, 2 * longest))
    delay = np.argmax(signal.correlate(output[: len(samples) + longest], samples, "valid"))
    return output[delay : delay + len(samples)].astype(np.float32)


PEERS: Mapping[str, Enhancer] = {
    "noisereduce, defaults": noisereduce.reduce_noise,
    "noisereduce, stationary": partial(noisereduce.reduce_noise, stationary=True),
    "pyroomacoustics subtraction": partial(
        _without_delay, lambda samples, _rate: apply_spectral_sub(samples)
    ),
    "RNNoise (pyrnnoise)": partial(_without_delay, _rnnoise),
    "logmmse package": partial(_without_delay, logmmse.logmmse),
}
