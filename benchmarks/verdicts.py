"""Whether `validate` gives the same verdicts on a busy machine: `python -m benchmarks.verdicts`.

It runs three validations at once, each of which keeps a core busy beside the others. It also
compares OMSS's mean ratios with those that a separate trial found on the same 160 problems.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import beltsim
from beltsim.output.tables import aligned
from beltsim.paper_claims.text import agreement, verdict_of

RUNS = 3
EXPECTED_RATIOS = {"one start": 1.146, "every start": 1.07}
TOLERANCE = 0.02


def main(folder: Path) -> int:
    folders = [folder / str(number) for number in range(RUNS)]
    command = [sys.executable, "-m", "beltsim", "validate", "--json", "--out"]
    running = [subprocess.Popen([*command, each], stdout=subprocess.DEVNULL) for each in folders]
    if max(abs(each.wait()) for each in running):
        return 2
    claims = list(zip(*(beltsim.read(each).claims for each in folders), strict=True))
    rows = [
        [runs[0].id, *(f"{verdict_of(each.tally)}: {agreement(each.tally)}" for each in runs)]
        for runs in claims
    ]
    print(aligned(rows))
    unsteady = [runs[0].id for runs in claims if len({each.verdict for each in runs}) > 1]
    print(f"Verdicts that differ: {', '.join(unsteady) or 'none'}")
    ratios = {
        case.reading: case.measured
        for first, *_ in claims
        for case in first.cases
        if first.id == "eq27-near-optimum" and "few loops" in case.name
    }
    print(f"OMSS's radius over the least: {json.dumps(ratios)}")
    off = any(abs(ratios[name] - each) > TOLERANCE for name, each in EXPECTED_RATIOS.items())
    return int(bool(unsteady) or off)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(sys.argv[1] if sys.argv[1:] else scratch)))
