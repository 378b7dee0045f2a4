"""`tonfall evaluate`"""

from argparse import Namespace

from tonfall._cli.arguments import TABLES
from tonfall._cli.models.train import require_torch
from tonfall.stage._plugins import load_internal


def run(arguments: Namespace) -> int:
    tables = arguments.table or TABLES
    if "groups" in tables:
        require_torch("the table `groups` (choose others with --table)")
    for table in load_internal("evaluate_prosody")(arguments.corpora, tables):
        print(table, end="\n\n", flush=True)
    return 0
