import pytest

from tonfall._formats.encoding import decode_text


@pytest.mark.parametrize(
    ("data", "guessed"),
    [
        ("für\r\nKöln".encode("utf-8-sig"), False),
        ("für\rKöln".encode("utf-16"), False),
        ("für\nKöln".encode("utf-16-be"), False),
        ("für\nKöln".encode("cp1252"), True),
        ("für\n".encode() + "Köln".encode("cp1252"), True),
    ],
)
def test_text_reads_the_same_however_it_was_saved(data, guessed):
    assert decode_text(data) == ("für\nKöln", guessed)
