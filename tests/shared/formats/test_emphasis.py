from builders import scored_turn
from tonfall._formats.views.emphasis import emphasised


def with_scores(*scores, length=0):
    turn = scored_turn(max(length, len(scores)) * "ja ")
    for word, (accent, emphasis) in zip(turn.words, scores, strict=False):
        word.accent, word.emphasis = accent, emphasis
    return turn


def test_a_word_must_be_both_accented_and_more_so_than_usual():
    assert emphasised(with_scores((0.99, 0.1), (0.3, 3), (0.9, 2), (0.99, None), length=100)) == {2}


def test_about_one_word_in_eleven_is_marked_at_most_and_the_strongest_first():
    scores = (0.9, 1.5), (0.9, 2), (0.99, 1.5), (0.8, 1)
    assert emphasised(with_scores(*scores)) == {2}
    assert emphasised(with_scores(*scores, length=22)) == {1, 2}
