"""Putting the claims to the test."""

import os
import time
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

from tqdm import tqdm

from beltsim.theory import accuracy, delay, energy, growth, lemmas, mine, races
from beltsim.theory.claim import Claim
from beltsim.theory.effort import FULL, QUICK
from beltsim.theory.findings import SCHEMA, Timing, Validation
from beltsim.theory.folder import validation_folder, write_validation
from beltsim.theory.lab import Lab
from beltsim.version import __version__
from scenarios.errors import InputError
from scenarios.loading import load_scenario

CLAIMS = {
    claim.id: claim
    for module in (energy, delay, lemmas, accuracy, growth, races, mine)
    for claim in module.CLAIMS
}


def validate(
    claims: str | Iterable[str] | None = None,
    *,
    full: bool = False,
    seed: int = 1,
    out: str | os.PathLike[str] | None = None,
    progress: bool = False,
) -> Validation:
    """Test the paper's claims: all of them, or those named by id or by its first word, as "eq6".

    `full` redoes the paper's tables and figures at their own sizes.
    """
    started_s = time.perf_counter()
    chosen = _chosen(claims)
    lab = Lab(
        load_scenario({"layout": {"generator": "line"}}, {"seed": seed}).seed,
        FULL if full else QUICK,
    )
    with ExitStack() as stack:
        # The folder comes first, so that a bad one is found before the wait.
        stage = None if out is None else stack.enter_context(validation_folder(Path(out), CLAIMS))
        shape = "{n} of {total} claims |{bar}| {elapsed} {desc}"
        bar = stack.enter_context(tqdm(chosen, bar_format=shape, leave=False, disable=not progress))
        findings = []
        for claim in bar:
            bar.set_description_str(claim.id)
            findings.append(claim.judge(claim.examine(lab)))
        timing = Timing(time.perf_counter() - started_s)
        validation = Validation(SCHEMA, __version__, lab.seed, full, findings, timing)
        if stage is not None:
            write_validation(validation, stage)
    return validation


def _chosen(claims: str | Iterable[str] | None) -> list[Claim]:
    if claims is None:
        return list(CLAIMS.values())
    written = [claims] if isinstance(claims, str) else claims
    names = [name.strip().lower() for each in written for name in str(each).split(",")]
    wanted = set()
    for name in [name for name in names if name] or [""]:
        matches = {each for each in CLAIMS if name in (each, each.partition("-")[0])}
        if not matches:
            raise InputError(f'--claims: no claim is called "{name}". Use {", ".join(CLAIMS)}.')
        wanted |= matches
    return [claim for claim in CLAIMS.values() if claim.id in wanted]
