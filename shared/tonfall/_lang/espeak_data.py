"""A short path to eSpeak NG's data. The library keeps that path in 160 bytes, and cuts a longer one off."""

import atexit
import os
import shutil
import tempfile
from functools import cache
from pathlib import Path

_LONGEST = 130  # bytes; eSpeak first tries the path with a folder's name added
_OPEN_FILES = Path("/proc/self/fd")


@cache
def short_data_path(folder: str) -> str:
    """The folder itself if eSpeak can take it, or else a link to it that lasts as long as this process."""
    if len(os.fsencode(folder)) <= _LONGEST:
        return folder
    if _OPEN_FILES.is_dir():  # on Linux; unlike a temporary file, nothing can sweep this link away
        return str(_OPEN_FILES / str(os.open(folder, os.O_RDONLY)))
    link = Path(tempfile.mkdtemp(prefix="tonfall-")) / "data"
    atexit.register(shutil.rmtree, link.parent, ignore_errors=True)
    link.symlink_to(folder, target_is_directory=True)
    return str(link)
