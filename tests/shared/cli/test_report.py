from tonfall import Turn
from tonfall._cli.analysis.analyse import report
from tonfall.turn import Notice


def test_a_warning_of_many_turns_is_printed_for_three_and_hides_no_other(capsys):
    turns = [Turn(warnings=[Notice(code="common", message="often")]) for _ in range(50)]
    turns[40].warnings.append(Notice(code="rare", message="once"))
    report(turns, "json")
    assert capsys.readouterr().err.splitlines() == [
        *(f"tonfall: turn {number}: warning: often" for number in (1, 2, 3)),
        "tonfall: turn 41: warning: once",
        "tonfall: warning: common in 50 turns in all; see --format json",
    ]
