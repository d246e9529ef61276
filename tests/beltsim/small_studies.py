"""Small studies, and ways to look at them."""

import csv
import subprocess
import sys
import time

from beltsim.cli import main

LINE_TOML = """
[layout]
generator = "line"
nodes = 5
[image]
size = "200 B"
"""

# A protocol in a user's two files. It fails in the way that `trouble` says.
MOODY = """
from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Literal

import moody_helper

from protocols.deluge import Deluge


@dataclass(frozen=True)
class MoodySettings(Deluge.settings_type):
    trouble: Literal["none", "raise", "die"] = "none"


class Moody(Deluge):
    settings_type = MoodySettings

    def start(self):
        if self.settings.trouble == "raise":
            raise KeyError(moody_helper.excuse())
        if self.settings.trouble == "die":
            os._exit(1)
        super().start()
"""


def line(nodes=5, protocol="deluge", image="200 B", **sections):
    layout = {"generator": "line", "nodes": nodes}
    return {"layout": layout, "image": {"size": image}, "protocol": {"name": protocol}, **sections}


def moody_scenario(folder):
    (folder / "moody.py").write_text(MOODY)
    (folder / "moody_helper.py").write_text("def excuse():\n    return 'not today'\n")
    (folder / "links.csv").write_text("from,to\na,b\nb,c\nc,d\n")
    (folder / "moody.toml").write_text(
        'layout.file = "links.csv"\nimage.size = "200 B"\nprotocol.name = "moody:Moody"\n'
    )
    return folder / "moody.toml"


def untimed(rows):
    return [{key: cell for key, cell in row.items() if "timing" not in key} for row in rows]


def table(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != ".lock"}


def journal_length(folder):
    path = folder / "journal.jsonl"
    return path.read_bytes().count(b"\n") - 1 if path.exists() else 0


def command(capsys, *arguments):
    """The exit status, standard output and standard error."""
    try:
        main(list(map(str, arguments)))
    except SystemExit as ending:
        return ending.code, *capsys.readouterr()


def start(*arguments, **options):
    words = [sys.executable, "-m", "beltsim", *map(str, arguments)]
    return subprocess.Popen(words, stderr=subprocess.PIPE, text=True, **options)


def wait_until(happened, timeout_s=120):
    deadline_s = time.monotonic() + timeout_s
    while not happened():
        assert time.monotonic() < deadline_s, "it never happened"
        time.sleep(0.005)
