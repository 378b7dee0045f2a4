from importlib.resources import files

import pytest
from HanTa.HanoverTagger import HanoverTagger

from tonfall._lang.morphology import tagger


@pytest.mark.parametrize(("language", "model"), [("de", "ger"), ("en", "en")])
def test_the_quicker_start_gives_the_tables_that_hanta_makes(language, model):
    own, theirs = tagger(language), HanoverTagger(str(files("HanTa") / f"morphmodel_{model}.pgz"))
    assert (own.reachability, own.atomic_class) == (theirs.reachability, theirs.atomic_class)
