"""`validate`: putting the claims to the test."""

import os
import time
from collections.abc import Iterable

from tqdm import tqdm

from beltsim.theory.claim import Claim
from beltsim.theory.claims import (
    CLAIMS,
)
from beltsim.theory.experiments import Experiments
from beltsim.theory.folder import FOLDER, unwritten, write_validation
from beltsim.theory.record import SCHEMA, Timing
from beltsim.theory.result import Validation
from beltsim.theory.sizes import FULL, QUICK
from beltsim.version import __version__
from scenarios.errors import InputError, gathered_warnings
from scenarios.loading import load_scenario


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
    experiments = Experiments(
        load_scenario({"layout": {"generator": "line"}}, {"seed": seed}).seed,
        FULL if full else QUICK,
    )
    shape = "{n} of {total} claims |{bar}| {elapsed} {desc}"
    with (
        gathered_warnings(silent=True),  # the layouts are ours, and some are crowded on purpose
        FOLDER.staged_if_given(out, without=unwritten([claim.id for claim in chosen])) as stage,
        tqdm(chosen, bar_format=shape, leave=False, disable=not progress) as bar,
    ):
        findings = []
        for claim in bar:
            bar.set_description_str(claim.id)
            findings.append(claim.judge(claim.examine(experiments)))
        timing = Timing(time.perf_counter() - started_s)
        validation = Validation(SCHEMA, __version__, experiments.seed, full, findings, timing)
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
