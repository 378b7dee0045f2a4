"""The dialogue stage: dialogue-act units, their acts, and the dates and times that they mention."""

from tonfall.stage import Stage
from tonfall_dialogue.stage import process, warm_up

stage = Stage(process, warm_up=warm_up)
