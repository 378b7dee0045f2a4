"""The forms of a manifest, and the files of a folder that belong together."""

import pytest

from tonfall import TonfallError
from tonfall._pipeline.batch.manifest import read_folder, read_manifest


def items_of(folder, text):
    (path := folder / "list.json").write_text(text, "utf-8")
    return read_manifest(path)


@pytest.mark.parametrize(
    ("text", "second"),
    [
        ('[{"id": "a", "lattice": "a.ctm", "rttm": "a.rttm"}, {"language": "en"}]', "item-2"),
        (
            '# calls\n[\n {"id": "a", "lattice": "a.ctm", "rttm": "a.rttm"},\n'
            ' // later\n {"language": "en"}\n]\n',
            "item-2",
        ),
        (
            '# calls\n {" id": " a ", "lattice": " a.ctm", "rttm": "a.rttm\\t"}\xa0\n'
            '// later\n{"language": "en "}',
            "line-4",
        ),
    ],
    ids=["a list", "with comments", "lines with spaces"],
)
def test_a_manifest_may_be_a_list_and_have_comments_and_spaces(tmp_path, text, second):
    one, other = items_of(tmp_path, text)
    assert (one.id, one.lattice, one.rttm) == ("a", tmp_path / "a.ctm", tmp_path / "a.rttm")
    assert (other.id, other.fields, one.fault, other.fault) == (second, {"language": "en"}, None, None)


def test_a_file_whose_name_has_spaces_round_it_is_still_found(tmp_path):
    (tmp_path / " a.ctm").touch()
    assert items_of(tmp_path, '{"lattice": " a.ctm"}')[0].lattice == tmp_path / " a.ctm"


def test_a_bad_item_fails_alone_and_a_broken_list_as_a_whole(tmp_path):
    assert [bool(item.fault) for item in items_of(tmp_path, '[{"text": "ja"}, 7]')] == [False, True]
    assert [bool(item.fault) for item in items_of(tmp_path, '[{"text": "ja"}]\n{"text": "so"}')] == [
        True,
        False,
    ]
    with pytest.raises(TonfallError, match=r"not valid JSON \(Expecting ',' delimiter, line 3\)"):
        items_of(tmp_path, '[\n{"text": "ja"}\n{"text": "so"}\n]')


def test_a_table_counts_only_beside_its_sound_and_an_rttm_only_beside_words(tmp_path):
    for name in ("a.wav", "a.tsv", "a.rttm", "b.wav", "b.rttm", "c.eaf", "metadata.tsv", "all.rttm"):
        (tmp_path / name).touch()
    assert [(item.id, item.lattice, item.rttm) for item in read_folder(tmp_path)] == [
        ("a", tmp_path / "a.tsv", tmp_path / "a.rttm"),
        ("b", None, None),
        ("c", tmp_path / "c.eaf", None),
    ]
