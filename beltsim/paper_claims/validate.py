"""`validate`: putting the claims to the test."""

import os
import time
from collections.abc import Iterable
from pathlib import Path

from beltsim.output.progress import Progress
from beltsim.paper_claims.checkpoint import Checkpoint
from beltsim.paper_claims.claim import Claim
from beltsim.paper_claims.experiments import Experiments
from beltsim.paper_claims.folder import FOLDER, unwritten, write_validation
from beltsim.paper_claims.names import chosen_claims
from beltsim.paper_claims.own_layouts import Location, own_layouts
from beltsim.paper_claims.record import SCHEMA, Finding, Timing
from beltsim.paper_claims.result import Validation
from beltsim.paper_claims.sizes import EFFORT, FULL, QUICK
from beltsim.version import __version__
from scenarios.errors import gathered_warnings
from scenarios.loading import load_scenario


class Stopped(KeyboardInterrupt):
    """Ctrl-C, with the claims that were finished by then."""

    def __init__(self, so_far: Validation) -> None:
        super().__init__()
        self.so_far = so_far


def validate(
    claims: str | Iterable[str] | None = None,
    *,
    full: bool = False,
    layouts: Location | Iterable[Location] = (),
    seed: int = 1,
    out: str | os.PathLike[str] | None = None,
    progress: bool = False,
) -> Validation:
    """Test the paper's claims: all of them, or those named by id or by number, as "fig10".

    `full` redoes the paper's tables and figures at their own sizes. OMSS is also judged on
    `layouts`, which are layout files, scenarios or folders of them. Each claim is saved in `out`
    as it is finished, and a validation that was stopped goes on from there.
    """
    started_s = time.perf_counter()
    chosen = chosen_claims(claims)
    experiments = Experiments(
        load_scenario({"layout": {"generator": "line"}}, {"seed": seed}).seed,
        FULL if full else QUICK,
    )
    experiments.given = own_layouts(experiments, layouts)
    own = [shape.source for shape in experiments.given]
    findings: dict[str, Finding] = {}

    def so_far() -> Validation:
        done = [findings[claim.id] for claim in chosen if claim.id in findings]
        left = [claim.id for claim in chosen if claim.id not in findings]
        timing = Timing(time.perf_counter() - started_s)
        return Validation(SCHEMA, __version__, experiments.seed, full, done, timing, left, own)

    with (
        gathered_warnings(silent=True),  # the layouts are ours, and some are crowded on purpose
        FOLDER.staged_if_given(out, without=unwritten([claim.id for claim in chosen])) as stage,
        Progress(progress, sum(map(_effort, chosen))) as bar,
    ):
        experiments.on_step = bar.show
        checkpoint = None if out is None else Checkpoint(Path(out))
        findings |= checkpoint.findings_for(so_far()) if checkpoint else {}
        bar.skip(sum(_effort(claim) for claim in chosen if claim.id in findings))
        try:
            for number, claim in enumerate(chosen, 1):
                if claim.id not in findings:
                    bar.describe(f"Claim {number} of {len(chosen)}, {claim.id}")
                    findings[claim.id] = claim.judge(claim.examine(experiments))
                    if checkpoint and so_far().untested:
                        checkpoint.save(so_far())
                    bar.advance(_effort(claim))
        except KeyboardInterrupt:
            raise Stopped(so_far()) from None
        validation = so_far()
        if stage is not None:
            write_validation(validation, stage)
    return validation


def _effort(claim: Claim) -> float:
    return EFFORT.get(claim.id, 1)
