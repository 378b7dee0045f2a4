"""The folders of the languages."""

import pytest

from tonfall.turn import TonfallError
from tonfall_dialogue.clarification.questions import load_templates
from tonfall_dialogue.keywords import load_keywords
from tonfall_dialogue.lang import languages


def test_the_folders_are_the_languages():
    assert languages() == ["de", "en"]


@pytest.mark.parametrize("load", [load_keywords, load_templates])
def test_every_language_has_the_same_lists(load):
    assert len({frozenset(load(language)) for language in languages()}) == 1


def test_a_language_without_a_folder_is_named():
    with pytest.raises(TonfallError, match="the dialogue stage has no data for 'fr'; use de or en"):
        load_keywords("fr")
