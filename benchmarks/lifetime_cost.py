"""What a lifetime and a trace cost beyond their campaigns: `python -m benchmarks.lifetime_cost`."""

import tempfile
import time
from pathlib import Path
from typing import Any
from unittest.mock import patch

import beltsim
from beltsim.campaigns.traces import open_traces
from benchmarks.builds import COMPILED, call, judged, peak_memory_mb
from scenarios.campaign import Campaign, build_campaign

MOST_OVER_CAMPAIGNS = 1.3
MOST_GROWTH_MB = 5
# So that the batteries see out the three years.
THREE_YEARS = {"battery.capacity": "3000 mAh"}


def lifetime_on_mine() -> tuple[int, float, float]:
    """Its campaigns, their CPU seconds, and those of the whole, with the journal and report."""
    simulate, campaigns_s = Campaign.simulate, []

    def timed(*arguments: Any) -> Any:
        started_s = time.process_time()
        outcome = simulate(*arguments)
        campaigns_s.append(time.process_time() - started_s)
        return outcome

    started_s = time.process_time()
    with tempfile.TemporaryDirectory() as folder, patch.object(Campaign, "simulate", timed):
        life = beltsim.lifetime("mine", THREE_YEARS, every="1 month", until="3 y", out=folder)
    return life.campaigns, sum(campaigns_s), time.process_time() - started_s


def run_on_tunnel(image: str, trace: bool) -> tuple[float, float, float]:
    """CPU seconds of the simulation, the process's peak, and the megabytes of traces."""
    campaign = build_campaign(beltsim.load("tunnel", {"image.size": image}))
    with tempfile.TemporaryDirectory() as name:
        folder, started_s = Path(name), time.process_time()
        campaign.simulate(open_traces=lambda: open_traces(campaign, folder, trace, False))
        cpu_s = time.process_time() - started_s
        return cpu_s, peak_memory_mb(), sum(each.stat().st_size for each in folder.iterdir()) / 1e6


def main() -> None:
    (_, small_mb, small_size), (traced_s, large_mb, large_size), (plain_s, _, _) = (
        call(COMPILED, run_on_tunnel, image, trace)
        for image, trace in (("4 KiB", True), ("40 KiB", True), ("40 KiB", False))
    )
    print(
        f"Traces of {small_size:.0f} and {large_size:.0f} MB: peaks of {small_mb:.0f} and "
        f"{large_mb:.0f} MB, {judged(large_mb - small_mb <= MOST_GROWTH_MB)}; "
        f"{traced_s / plain_s:.1f} × the CPU time of the run without",
        flush=True,
    )
    count, campaigns_s, whole_s = call(COMPILED, lifetime_on_mine)
    ratio = whole_s / campaigns_s
    print(
        f"{count} monthly campaigns on mine: {whole_s:.1f} s, {ratio:.2f} × their own "
        f"{campaigns_s:.1f} s; {MOST_OVER_CAMPAIGNS} × {judged(ratio <= MOST_OVER_CAMPAIGNS)}"
    )


if __name__ == "__main__":
    main()
