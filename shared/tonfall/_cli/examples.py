"""The examples at the end of each `--help`. A test holds them to the command line's grammar."""

OVERVIEW = """\
tonfall demo
tonfall analyse --text "geht es auch am Samstag"
tonfall analyse call.wav --lattice call.ctm --language en
tonfall batch recordings --format textgrid --output grids
tonfall analyse --help  # and so for each command"""

EXAMPLES = {
    "analyse": """\
tonfall analyse --text "geht es auch am Samstag"
tonfall analyse call.wav --lattice call.slf --stop-after prosody
tonfall analyse call.wav --language en  # finds the words too
tonfall analyse call.wav --lattice call.txt --format textgrid > call.TextGrid""",
    "batch": """\
tonfall batch recordings --format textgrid --output grids
tonfall batch list.jsonl --output turns.jsonl --stop-after dialogue
tonfall batch list.jsonl --output - --server http://127.0.0.1:8000""",
    "stream": """\
tonfall stream call.wav  # accents and boundaries, from the sound alone
tonfall stream call.wav --lattice call.ctm --fast --format json
arecord -f S16_LE -r 16000 | tonfall stream -""",
    "convert": """\
tonfall convert call.slf
tonfall convert lattices.txt --symbols words.txt --language fr""",
    "parse": "tonfall parse --grammar german.fcfg --count < sentences.txt",
    "up": """\
tonfall up
tonfall up --port 9000 --data queue --scale prosody=2""",
    "serve": """\
tonfall serve prosody --port 9001
TONFALL_REDIS_URL=redis://127.0.0.1:6379 tonfall serve gateway""",
    "status": """\
tonfall status
tonfall status --server http://127.0.0.1:9000 --format json""",
    "demo": """\
tonfall demo
tonfall demo --server http://127.0.0.1:8000""",
    "train": """\
tonfall train --textgrids recordings --language de --output my-models
tonfall train --corpora corpora --stage dialogue --output my-models""",
    "evaluate": "tonfall evaluate --corpora corpora --table sources",
}
