"""The ingest stage: whatever the recogniser wrote becomes one checked, pruned word graph."""

from tonfall.stage import Stage
from tonfall_ingest.stage import process, split, warm_up

stage = Stage(process, warm_up=warm_up, split=split, reads_files=True)
