"""The syntax stage: a unification parser over the word graph, guided by prosody."""

from tonfall.stage import Stage
from tonfall_syntax.stage import process, warm_up

stage = Stage(process, warm_up)
