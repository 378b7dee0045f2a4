"""Real recordings with a real recogniser's lattices."""

from builders import OUTSIDE, needs_outside_data

CORPUS = OUTSIDE / "corpora" / "en-librispeech"


@needs_outside_data
def test_every_real_lattice_comes_back_scored_and_punctuated(running):
    lattices = sorted((CORPUS / "lattices").iterdir())
    assert len(lattices) == 40
    for lattice in lattices:
        audio = CORPUS / "audio" / lattice.name.replace(".slf.gz", ".ogg")
        files = {"audio": audio.read_bytes(), "lattice": lattice.read_bytes()}
        turn = running.http.post("/v1/turns", files=files, data={"language": "en"}).json()
        assert (turn["status"], turn["evidence"]) == ("done", ["words", "times", "sound"]), lattice.name
        for edge in (edge for edge in turn["graph"]["edges"] if edge["kind"] == "word"):
            assert 0 < edge["boundary"] < 1 and 0 < edge["accent"] < 1
            assert abs(sum(edge["mood"].values()) - 1) < 1e-6
        assert turn["text"][0].isupper() and turn["text"][-1] in ".?"
        assert turn["segments"][-1]["span"][1] == turn["clauses"][-1]["span"][1] == len(turn["words"])
