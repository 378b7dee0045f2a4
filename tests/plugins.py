"""Stages of a third party, installed into a folder that goes on the Python path."""

from tonfall.turn._document import STAGES

# Tonfall's own stages, but a turn can be held in any of them, or made to fail there by its `id`.
_HELD = """
import importlib, os, pathlib, time
HERE = pathlib.Path(__file__).parent

def __getattr__(name):
    if name.startswith("_"):
        raise AttributeError(name)
    real = importlib.import_module(f"tonfall_{name}").stage

    def stage(turn, attachments):
        if (hold := HERE / f"hold.{name}.{turn.reference}").exists():
            (HERE / "part").write_text(str(os.getpid()))
            (HERE / "part").replace(HERE / f"held.{name}.{turn.reference}")
            importlib.import_module("tonfall.stage").report_progress(1, 4)
            while hold.exists():
                time.sleep(0.02)
        if turn.reference == f"bug-{name}":
            raise KeyError(turn.text)
        if turn.reference == f"refuse-{name}":
            raise importlib.import_module("tonfall").TonfallError("bad_turn", "not for me")
        if turn.reference == f"surrogate-{name}":
            return real.process(turn, attachments).model_copy(update={"text": "\\ud800"})
        if turn.reference == f"remember-{name}":
            turn = real.process(turn, attachments)
            return turn.model_copy(update={"memory": turn.memory.model_copy(update={"more": 2**21 * "x"})})
        return real.process(turn, attachments)

    return type(real)(stage, split=real.split, reads_files=True)
"""


def install(folder, source, **functions):
    (folder / "own_stage.py").write_text(source)
    (record := folder / "own_stage-1.dist-info").mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: own-stage\nVersion: 1\n")
    points = "".join(f"{stage} = own_stage:{function}\n" for stage, function in functions.items())
    (record / "entry_points.txt").write_text(f"[tonfall.stages]\n{points}")
    return folder


def install_held(folder):
    return install(folder, _HELD, **{stage: stage for stage in STAGES})


class Hold:
    """Keeps the turn with this `id` in the middle of a stage."""

    def __init__(self, folder, stage, name):
        self._hold, self._held = (folder / f"{kind}.{stage}.{name}" for kind in ("hold", "held"))
        self._hold.touch()

    def worker(self):
        """The process that has the turn, once one has."""
        return int(self._held.read_text()) if self._held.exists() else None

    def release(self):
        self._hold.unlink(missing_ok=True)
