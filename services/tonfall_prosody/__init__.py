"""The prosody stage: boundary, accent and mood for every word edge, and the punctuated text."""

from tonfall.stage import Stage
from tonfall_prosody.stage import process, warm_up

stage = Stage(process, warm_up=warm_up, reads_files=True)
