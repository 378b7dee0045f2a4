"""Sound in the formats that users have."""

import io

import av
import numpy as np
import soundfile
import soxr

from tonfall.stage import RATE


def encoded(samples, rate, **options):
    file = io.BytesIO()
    soundfile.write(file, samples, rate, **{"format": "WAV", **options})
    return file.getvalue()


def packed(samples, rate, container, codec, title="", **options):
    """`samples` has a row for each channel."""
    file, layout = io.BytesIO(), ["mono", "stereo"][len(samples) - 1]
    with av.open(file, "w", container, options) as output:
        output.metadata["title"] = title
        track = output.add_stream(codec, rate, layout=layout)
        frame = av.AudioFrame.from_ndarray(np.array(samples, np.float32), "fltp", layout)
        frame.sample_rate, frame.pts = rate, 0
        output.mux([*track.encode(frame), *track.encode(None)])
    return file.getvalue()


FORMATS = {
    "µ-law": (8000, lambda sound, rate: encoded(sound, rate, subtype="ULAW")),
    "8 bit": (11025, lambda sound, rate: encoded(sound, rate, subtype="PCM_U8")),
    "float": (96000, lambda sound, rate: encoded(sound, rate, subtype="FLOAT")),
    "stereo": (48000, lambda sound, rate: encoded(np.c_[sound, sound / 2], rate, format="WAVEX")),
    "Vorbis": (44100, lambda sound, rate: encoded(sound, rate, format="OGG")),
    "Opus": (48000, lambda sound, rate: encoded(sound, rate, format="OGG", subtype="OPUS")),
    "MP3": (22050, lambda sound, rate: encoded(sound, rate, format="MP3")),
    "SPHERE": (16000, lambda sound, rate: encoded(sound, rate, format="NIST")),
    "M4A": (44100, lambda sound, rate: packed([sound], rate, "ipod", "aac")),
    "WebM": (48000, lambda sound, rate: packed([sound], rate, "webm", "libopus")),
}


def saved(samples, name):
    rate, write = FORMATS[name]
    return write(np.clip(soxr.resample(samples, RATE, rate), -1, 1), rate)
