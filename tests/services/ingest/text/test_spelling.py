import pytest

from tonfall import analyse


@pytest.mark.parametrize(
    ("written", "normal"),
    [
        ("K-ONNEN", "können"),
        ("PA-ST", "passt"),
        ('f"ur', "für"),
        ("S-BAHN", "S-Bahn"),
        ("samstag", "Samstag"),
        ("daß", "dass"),
        ("spaß", "Spaß"),
        ("genießt", "genießt"),
        ("straße", "Straße"),
        ("$i-$c-$e", "ICE"),
        ("iPhone", "iPhone"),
    ],
)
def test_standard_spelling(written, normal):
    [word] = analyse(text=written, stop_after="ingest").words
    assert (word.word, word.normal) == (written, normal)
