"""eSpeak NG's pronunciations. The library has global state, and crashes if it is set up twice."""

import ctypes
import os
import re
import threading
from functools import cache

from tonfall._lang.espeak_data import short_data_path

_UTF8 = 1
_SYNCHRONOUS = 1
_SPACED_IPA = ord(" ") << 8 | 2
_LOCK = threading.Lock()


class _Espeak:
    def __init__(self) -> None:
        import espeakng_loader

        self._library = ctypes.CDLL(espeakng_loader.get_library_path())
        self._library.espeak_TextToPhonemes.restype = ctypes.c_char_p
        # Unlike espeak_Initialize, these report a failure instead of ending the process.
        self._library.espeak_ng_InitializePath(os.fsencode(short_data_path(espeakng_loader.get_data_path())))
        self._ready = not (
            self._library.espeak_ng_Initialize(None)
            or self._library.espeak_ng_InitializeOutput(_SYNCHRONOUS, 0, None)
        )
        self._voice: str | None = None

    def transcribe(self, text: str, voice: str) -> list[str]:
        if voice != self._voice:
            if not self._ready:
                raise OSError("eSpeak NG cannot read its data")
            if self._library.espeak_ng_SetVoiceByName(voice.encode()):
                self._voice = None
                raise OSError(f"eSpeak NG has no voice {voice!r}")
            self._voice = voice
        # Without the spaces, eSpeak carries the second of two final dots over into the next text.
        data = f"{text}  ".encode()
        rest, clauses = ctypes.c_char_p(data), []
        for _ in range(len(data)):  # each call takes one clause, and moves `rest` on
            clauses.append(self._library.espeak_TextToPhonemes(ctypes.byref(rest), _UTF8, _SPACED_IPA) or b"")
            if rest.value is None:
                break
        # A loan word comes between the names of two languages, and may leave the other one in force.
        phones, switches = re.subn(r"\([^()]*\)", " ", b" ".join(clauses).decode(errors="ignore"))
        if switches:
            self._voice = None
        return phones.split()


_espeak = cache(_Espeak)


def transcribe(text: str, voice: str) -> list[str]:
    """The phones in IPA, with stress marks."""
    with _LOCK:
        return _espeak().transcribe(text, voice)
