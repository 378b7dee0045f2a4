"""Which stage answers to a name: a partner's service, or an installed one."""

from functools import cache

from tonfall.stage import Settings, Stage, installed_stage
from tonfall.turn import StageName


def load_stage(name: StageName) -> Stage:
    """The stage of this name: a partner's service if the settings name one, else the installed stage."""
    url = getattr(Settings.from_environment(f"{name}_url"), f"{name}_url")
    return _partner_stage(name, url) if url else installed_stage(name)


@cache
def _partner_stage(name: StageName, url: str) -> Stage:
    from tonfall._remote.partner import Partner  # httpx is slow to import

    partner = Partner(name, url, Settings.from_environment("partner_key", "partner_seconds"))
    # `/v1/process` has no way to split a file.
    return Stage(partner.process, split=lambda *job: installed_stage(name).split(*job), reads_files=True)
