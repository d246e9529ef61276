"""From a trace of measurements to the links at time 0 and their changes after it."""

from dataclasses import replace
from typing import Any

import numpy as np

from scenarios.errors import InputError, warn
from scenarios.layouts import Layout
from scenarios.layouts.link_trace import ANY_CHANNEL, LinkTrace
from scenarios.layouts.names import NodeNames
from scenarios.radio.chips import chip_for
from scenarios.radio.links import Coverage, expected_loss
from scenarios.settings.sections import Sections
from scenarios.units import DURATION
from simulator.kernel.timetable import DAY_NS
from simulator.phy.links import LinkChanges, Links

Rows = Any  # a pandas DataFrame, which only a replay imports

_SERIES = ["link", "channel"]
_DIGITS = 9  # a running sum must still give a loss of exactly 0 or 1


def replayed(
    coverage: Coverage, scenario: Sections, hopping: tuple[int, ...]
) -> tuple[Links, LinkChanges | None]:
    """`hopping` lists the MAC's channels. A radio that does not hop meets the mean over all."""
    trace = coverage.network.layout.trace
    assert trace is not None
    links, rows = _links_and_rows(coverage, trace, scenario)
    links = replace(links, loss=1 - (1 - links.loss) * (1 - scenario.radio.loss))
    period_ns = scenario.layout.replay_every_ns or (DAY_NS if trace.is_daily else None)
    from_ns = _start_ns(trace, scenario, period_ns)
    rows, hops = _on_channels(rows, hopping, trace.source)
    rows = _from_time_0(rows, from_ns, period_ns)
    if rows.empty:
        return links, None

    def delivery(loss: Any, power_dbm: Any) -> Any:
        power_dbm = None if links.power_dbm is None else power_dbm
        like = replace(links, loss=loss, power_dbm=power_dbm)
        return 1 - expected_loss(like, chip_for(scenario.radio))

    rows["delivery"] = delivery(rows["loss"].to_numpy(), rows["power"].to_numpy())
    loss, power_dbm = _mean_over_channels(rows, "loss"), _mean_over_channels(rows, "power")
    rows["delivery"] = _mean_over_channels(rows, "delivery") if hops else delivery(loss, power_dbm)
    ahead = rows[::-1].groupby("link")["delivery"]
    best = (ahead.transform("max") if period_ns else ahead.cummax())[::-1]
    rises = rows.groupby("link")["delivery"].diff() > 0
    if period_ns:  # a link that only gets worse recovers as the trace begins again
        rises |= rows["delivery"] < best
    has_power = links.power_dbm is not None
    changes = LinkChanges(
        times_ns=rows["time"].to_numpy(),
        links=rows["link"].to_numpy(),
        loss=loss,
        power_dbm=power_dbm if has_power else None,
        delivery=rows["delivery"].to_numpy(),
        best_delivery=best.to_numpy(),
        channels=rows["channel"].to_numpy() if hops else None,
        channel_loss=rows["loss"].to_numpy(),
        channel_power_dbm=rows["power"].to_numpy() if has_power else None,
        period_ns=period_ns,
        last_recovery_ns=(period_ns or int(rows["time"][rises].max())) if rises.any() else 0,
    )
    is_first = changes.times_ns == 0
    links.loss[changes.links[is_first]] = loss[is_first]
    if links.power_dbm is not None:
        links.power_dbm[changes.links[is_first]] = power_dbm[is_first]
    return links, changes


def _links_and_rows(coverage: Coverage, trace: LinkTrace, scenario: Sections) -> tuple[Links, Rows]:
    """The lasting links, with any that are too weak on average but not always; and their rows."""
    import pandas as pd

    layout, lasting = coverage.network.layout, coverage.links
    senders, receivers = _nodes_of(trace, layout)[trace.ends].T
    loss, has_rssi = np.nan_to_num(trace.loss), ~np.isnan(trace.rssi_dbm)
    by_rssi = replace(lasting, loss=loss[has_rssi], power_dbm=trace.rssi_dbm[has_rssi])
    in_all = loss.copy()
    in_all[has_rssi] = expected_loss(by_rssi, chip_for(scenario.radio))
    if lasting.power_dbm is None:  # on `disk`, a power counts only where no loss was measured
        loss = in_all = np.where(np.isnan(trace.loss), in_all, loss)
    keys = senders * layout.node_count + receivers
    is_link = (senders >= 0) & (receivers >= 0) & (senders != receivers)
    known = lasting.senders.astype(np.intp) * layout.node_count + lasting.receivers
    could_work = is_link & (in_all < 1) & (has_rssi | (lasting.power_dbm is None))
    added = np.setdiff1d(keys[could_work], known)
    rows = pd.DataFrame(
        {
            "time": trace.times_ns,
            "link": pd.Index(np.append(known, added)).get_indexer(np.where(is_link, keys, -1)),
            "channel": trace.channels,
            "loss": 1 - (1 - loss) * (1 - scenario.radio.loss),
            "power": trace.rssi_dbm,
        }
    ).query("link >= 0")
    power_dbm = None
    if lasting.power_dbm is not None:
        mean_dbm = rows.groupby("link")["power"].mean()
        power_dbm = np.append(lasting.power_dbm, mean_dbm.loc[len(known) :])
    rows["power"] = rows["power"].where(
        rows["power"].notna(), 0.0 if power_dbm is None else power_dbm[rows["link"]]
    )
    ends = np.divmod(np.append(known, added), layout.node_count)
    return Links(*ends, np.append(lasting.loss, np.ones(len(added))), power_dbm), rows


def _nodes_of(trace: LinkTrace, layout: Layout) -> Any:
    """For each of the trace's names; -1 for a node that layout.keep left out."""
    names = NodeNames(layout.ids, layout.source)
    found = [names.find(name) for name in trace.names]
    for at, name in enumerate(trace.names):
        if found[at] is None:
            found[at] = names.find_loosely(name)
    return np.array([-1 if node is None else node for node in found])


def _start_ns(trace: LinkTrace, scenario: Sections, period_ns: int | None) -> int:
    """Where in the trace the campaign starts."""
    from_ns, key = scenario.layout.replay_from_ns, "layout.replay_from"
    starts = scenario.rollout.start_time
    if from_ns is None and starts is not None and trace.clock_ns is not None:
        from_ns, key = starts.wait_ns(trace.clock_ns), "rollout.starts"
    last_ns = int(trace.times_ns.max(initial=0))
    if from_ns and period_ns is None and from_ns > last_ns:
        raise InputError(
            f"{trace.source}: its last row is at {DURATION.format(last_ns)}, but {key} starts the "
            f"campaign {DURATION.format(from_ns)} into it. Start earlier, or set "
            "layout.replay_every."
        )
    return from_ns or 0


def _on_channels(rows: Rows, hopping: tuple[int, ...], source: str) -> tuple[Rows, bool]:
    """The rows that concern this MAC, and whether each channel has links of its own."""
    import pandas as pd

    measured = set(rows["channel"].unique().tolist()) - {ANY_CHANNEL}
    if not measured:
        return rows, False
    if missing := sorted(set(hopping) - measured):
        warn(
            f"{source} has no rows for channel {', '.join(map(str, missing))} of mac.hopping, so "
            "the mean over the other channels stands in."
        )
    hops = len(missing) < len(set(hopping))
    channels = sorted(measured if missing or not hops else set(hopping))
    is_general = rows["channel"] == ANY_CHANNEL
    general = [rows[is_general].assign(channel=channel) for channel in channels]
    return pd.concat([*general, rows[rows["channel"].isin(channels)]]), hops


def _from_time_0(rows: Rows, from_ns: int, period_ns: int | None) -> Rows:
    """In the campaign's time. Each link has a row for each of its channels at time 0."""
    import pandas as pd

    rows = rows.sort_values("time", kind="stable").drop_duplicates([*_SERIES, "time"], keep="last")
    # Before its first row a link is as that row has it, unless the trace goes round.
    before = rows.drop_duplicates(_SERIES)
    if period_ns:
        rows = rows[rows["time"] < period_ns]
        rows = rows.assign(time=(rows["time"] - from_ns) % period_ns)
        rows = rows.sort_values("time", kind="stable")
        before = pd.concat([before, rows])
    else:
        rows = rows.assign(time=rows["time"] - from_ns)
    first = pd.concat([before, rows[rows["time"] <= 0]]).drop_duplicates(_SERIES, keep="last")
    return pd.concat([first.assign(time=0), rows[rows["time"] > 0]], ignore_index=True)


def _mean_over_channels(rows: Rows, column: str) -> Any:
    """After each row: the mean of its link's latest values on all its channels."""
    values, link, is_first = rows[column], rows["link"], rows["time"] == 0
    at_first = values[is_first].groupby(link).agg(["sum", "count"]).loc[link].to_numpy()
    steps = rows.groupby(_SERIES)[column].diff().fillna(0.0)
    total = at_first[:, 0] + steps.groupby(link).cumsum().to_numpy()
    return np.round(total / at_first[:, 1], _DIGITS)
