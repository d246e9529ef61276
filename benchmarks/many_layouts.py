"""What the manual's comparison over 20 belts costs, against the CPU time of its simulations.

Both are measured in one process, from Python's start to the written report and figure. The
simulations' time is that inside `Campaign.simulate`. It takes about two minutes of CPU time.
"""

import tempfile
import time
from contextlib import suppress
from typing import Any

from beltsim.cli import main as beltsim
from scenarios.campaign import Campaign

MOST = 1.2
COMMAND = (
    "compare --set layout.generator=belt --layout-seeds 20 --image 8KiB "
    "--placement omss,optimal,gonzalez,even,random --protocol deluge,mnp --jobs 1"
)


def main() -> None:
    spent_s, simulate = [], Campaign.simulate

    def timed(*arguments: Any) -> Any:
        started_s = time.process_time()
        try:
            return simulate(*arguments)
        finally:
            spent_s.append(time.process_time() - started_s)

    Campaign.simulate = timed
    with tempfile.TemporaryDirectory() as folder, suppress(SystemExit):
        beltsim([*COMMAND.split(), "--out", f"{folder}/belts", "--figure", f"{folder}/belts.pdf"])
    ratio = time.process_time() / sum(spent_s)
    print(
        f"{len(spent_s):,} runs took {sum(spent_s):.0f} s, and the command {ratio:.2f} × that; "
        f"the target of {MOST} × is {'met' if ratio <= MOST else 'MISSED'}"
    )
    raise SystemExit(ratio > MOST)


if __name__ == "__main__":
    main()
