"""A roll-out in words: nights and clock times, waves, silences, and who needs a visit."""

from bisect import bisect_right

from beltsim.campaigns.record import Rollout, Summary, Wave
from beltsim.output.quantities import duration
from scenarios.text.phrases import counted, listed, with_where

WHY_VISIT = {
    "down": "crashed, or the battery ran out",
    "no_image": "never got the image",
    "not_installed": "got the image, but did not install it",
    "unconfirmed": "booted the new image, but never reported",
    "bricked": "a bad image has overwritten the old one",
}

_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")
_HOUR_S, _DAY_S = 3600, 86_400
_MOST_WAVES_IN_ROWS = 8


def clock(rollout: Rollout, time_s: float, with_day: bool = True) -> str:
    """Such as "Wed 02:41"."""
    days, minutes = divmod(int(rollout.starts_s + time_s) // 60, 24 * 60)
    return f"{_DAYS[days % 7]} " * with_day + f"{minutes // 60:02}:{minutes % 60:02}"


def window_noun(rollout: Rollout) -> str:
    """They are nights if they are a day apart, and each lies between 18:00 and 09:00."""
    windows = rollout.windows
    since_noon_s = [(rollout.starts_s + each.from_s + _DAY_S / 2) % _DAY_S for each in windows]
    are_dark = all(
        from_s >= 6 * _HOUR_S and from_s + each.until_s - each.from_s <= 21 * _HOUR_S
        for from_s, each in zip(since_noon_s, windows, strict=True)
    )
    nights = {(rollout.starts_s + each.from_s + _DAY_S / 2) // _DAY_S for each in windows}
    return "night" if are_dark and len(nights) == len(windows) else "window"


def window_number(rollout: Rollout, time_s: float) -> int:
    """Of the last that had opened by then, counted from 1."""
    return bisect_right([each.from_s for each in rollout.windows], time_s)


def when(rollout: Rollout, time_s: float) -> str:
    """Such as "in the third night, at Wed 02:41", or without windows "after 12 min"."""
    number, noun = window_number(rollout, time_s), window_noun(rollout)
    if not number:
        return f"after {duration(time_s)}"
    which = (
        f"the {_ORDINALS[number - 1]} {noun}" if number <= len(_ORDINALS) else f"{noun} {number}"
    )
    within = "in" if time_s <= rollout.windows[number - 1].until_s else "after"
    return f"{within} {which}, at {clock(rollout, time_s)}"


def headline(result: Summary, rollout: Rollout) -> str:
    running = f"{rollout.activated:,} of {counted(rollout.sensors, 'sensor')}"
    if rollout.halted:
        begun = sum(wave.from_s is not None for wave in rollout.waves)
        return f"The roll-out was halted after wave {begun}: {running} run the new firmware."
    if rollout.activated < rollout.sensors or rollout.finished_s is None:
        ended = when(rollout, result.elapsed_s)
        return f"The roll-out ended {ended}, with {running} on the new firmware."
    done = when(rollout, rollout.finished_s)
    return f"All {rollout.sensors:,} sensors run the new firmware: done {done}."


def rollout_rows(result: Summary) -> list[tuple[str, str]]:
    if (rollout := result.rollout) is None or not rollout.sensors:
        return []
    rows = [("Roll-out", headline(result, rollout))]
    if rollout.install_s is not None:
        rows.append(("Install", install(rollout)))
    if rollout.longest_silence_node is not None:
        rows.append(("Longest silence", silence(result, rollout)))
    if len(rollout.waves) > 1:
        shown = enumerate(rollout.waves[:_MOST_WAVES_IN_ROWS], start=1)
        rows += [(f"Wave {number}", wave_outcome(rollout, wave)) for number, wave in shown]
    if rollout.rolled_back:
        rows.append(("Rolled back", rolled_back(rollout)))
    return rows + [("Needs a visit", each) for each in visits(result, rollout)]


def explanation(result: Summary, rollout: Rollout) -> str:
    sentences = []
    if rollout.rolled_back:
        sentences.append(f"Rolled back: {rolled_back(rollout)}.")
    sentences += [f"Needs a visit: {each}." for each in visits(result, rollout)]
    if rollout.install_s is not None:
        sentences.append(f"Each node installs with its {install(rollout)}.")
    if rollout.longest_silence_node is not None:
        sentences.append(f"The longest silence was {silence(result, rollout)}.")
    return " ".join(sentences)


def install(rollout: Rollout) -> str:
    rejoin = f", and {duration(rollout.rejoin_s)} more without a route" * bool(rollout.rejoin_s)
    order = rollout.activate.replace("-", " ")
    return f"radio off for {duration(rollout.install_s or 0)}{rejoin}; activated {order}"


def silence(result: Summary, rollout: Rollout) -> str:
    node = rollout.longest_silence_node or ""
    return f"{duration(rollout.longest_silence_s)}, of node {_located(result, node)}"


def wave_outcome(rollout: Rollout, wave: Wave) -> str:
    nodes = counted(wave.nodes, "sensor")
    if wave.from_s is None:
        return f"{nodes}; never started"
    failed = f", {wave.failed:,} failed" * bool(wave.failed)
    over = "unfinished" if wave.until_s is None else f"over {when(rollout, wave.until_s)}"
    return f"{nodes}: {wave.activated:,} activated{failed}; {over}"


def rolled_back(rollout: Rollout) -> str:
    text = f"{counted(rollout.rolled_back, 'sensor')} ({listed(rollout.rolled_back_nodes)})"
    if good := rollout.good_rolled_back:
        text += f". The image was good on {listed(good)}, which could not reach a station in time"
    return text


def visits(result: Summary, rollout: Rollout) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for node, reason in rollout.need_visit.items():
        by_reason.setdefault(reason, []).append(_located(result, node))
    return [f"{listed(ids, 4, '; ')}: {WHY_VISIT[why]}" for why, ids in by_reason.items()]


def _located(result: Summary, node: str) -> str:
    return with_where(node, result.where.get(node))
