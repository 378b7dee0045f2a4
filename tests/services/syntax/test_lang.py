"""The folders of the languages."""

import pytest

from tonfall.turn import TonfallError
from tonfall_syntax.grammar.language import load_language


def test_a_language_without_a_folder_is_named():
    with pytest.raises(TonfallError, match="the syntax stage has no data for 'fr'; use de or en"):
        load_language("fr")
