// The campaign as player.py packed it. Nodes are numbers, and times are in seconds.

const ARRAYS = { float32: Float32Array, uint32: Uint32Array, uint16: Uint16Array, int16: Int16Array };
const WHOLE = 65535;
const WAITING_SHARE = 0.08; // of the slider, at most, for the wait until a multicast session

function unpack(_, value) {
  if (!value?.packed) return value;
  const text = atob(value.base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new ARRAYS[value.packed](bytes.buffer);
}

// How many of the rising times, from `first` up to `last`, have come. NaN never does.
function passed(timesS, nowS, first = 0, last = timesS.length) {
  let [low, high] = [first, last];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (timesS[middle] <= nowS) low = middle + 1;
    else high = middle;
  }
  return low - first;
}

function interpolated(at, rising, values) {
  const next = clamp(passed(rising, at), 1, rising.length - 1);
  const along = clamp((at - rising[next - 1]) / (rising[next] - rising[next - 1]), 0, 1);
  return values[next - 1] + along * (values[next] - values[next - 1]);
}

class Recording {
  constructor(json) {
    Object.assign(this, JSON.parse(json, unpack));
    this.endS = Math.fround(this.endS); // as the packed times were rounded
    this.nodes = this.ids.map((_, node) => node);
    this.shares = this.milestonesS.length / this.ids.length;
    const mules = new Set(this.mules.map((mule) => mule.node));
    const stations = new Set([...this.stations, ...mules]);
    this.isMule = (node) => mules.has(node);
    this.isStation = (node) => stations.has(node);
    this.sensors = this.nodes.filter((node) => !stations.has(node));
    this.missed = this.nodes.filter((node) => this.reasons[node] >= 0);
    this.totalJ = this.nodes.map((node) => this.byStateJ(node).reduce((sum, each) => sum + each));
    this.followsEnergy = this.sampleTimesS.length > 1;
    this.spells = Array.from(this.spellNodes, (node, at) => ({
      node,
      trouble: this.troubles[this.spellTroubles[at]],
      fromS: this.spellFromS[at],
      untilS: this.spellUntilS[at],
    }));
  }

  // The slider hurries through the wait for a session, and its last step leaps over any idle end.
  timeAt(share) {
    const [waitS, waiting] = this.wait();
    if (share >= 1) return this.endS;
    if (this.pace) return interpolated(share, this.pace.shares, this.pace.timesS);
    if (share < waiting) return (waitS * share) / waiting;
    return waitS + ((share - waiting) / (1 - waiting)) * (this.horizonS - waitS);
  }

  shareAt(timeS) {
    if (this.pace) return interpolated(timeS, this.pace.timesS, this.pace.shares);
    const [waitS, waiting] = this.wait();
    if (timeS < waitS) return (waiting * timeS) / waitS;
    return waiting + ((1 - waiting) * (timeS - waitS)) / (this.horizonS - waitS) || 0;
  }

  // By the clock, such as "Wed 02:41:07", where there are windows. Else the time since the start.
  timeText(timeS) {
    if (this.clockStartsS === null) return duration(timeS);
    const since = new Date(Date.UTC(2024, 0, 1) + 1000 * (this.clockStartsS + timeS)).toUTCString(); // a Monday
    return `${since.slice(0, 3)} ${since.slice(17, 25)}`;
  }

  wait() {
    return this.sessionS ? [this.sessionS, Math.min(WAITING_SHARE, this.sessionS / this.horizonS)] : [0, 0];
  }

  completionS(node) {
    return this.milestonesS[(node + 1) * this.shares - 1];
  }

  byStateJ(node) {
    const states = this.energyNames.length;
    return this.energyJ.subarray(node * states, (node + 1) * states);
  }

  updatedAt(nowS) {
    return this.stepCounts[passed(this.stepTimesS, nowS) - 1];
  }

  heldAt(node, nowS) {
    if (nowS >= this.endS) return this.heldShare[node];
    const first = node * this.shares;
    const count = passed(this.milestonesS, nowS, first, first + this.shares);
    if (this.sessionS === null || nowS <= this.sessionS || count === this.shares) return count / this.shares;
    // A session sends its fragments at a steady pace, so they fill the time between two shares.
    const [fromS, nextS] = [count ? this.milestonesS[first + count - 1] : this.sessionS, this.milestonesS[first + count]];
    const [untilS, gain] = Number.isNaN(nextS) ? [this.endS, this.heldShare[node] * this.shares - count] : [nextS, 1];
    return (count + (gain * (nowS - fromS)) / (untilS - fromS)) / this.shares;
  }

  // The node for an id, a place, a chainage or a description, or for a part of one. Else -1.
  find(text) {
    const { ids, where, labels } = this;
    const plain = (words) => words.trim().toLowerCase();
    const wanted = plain(text);
    const search = (fits) => {
      const label = labels.find((each) => fits(plain(each.text)));
      const found = [ids.findIndex((id) => fits(plain(id))), label ? (label.node ?? this.nearestTo(label.at)) : -1];
      return [...found, where.findIndex((words) => fits(plain(words)))].find((node) => node >= 0) ?? -1;
    };
    const found = [ids.indexOf(text), search((words) => words === wanted), this.nearChainage(wanted)];
    return found.find((node) => node >= 0) ?? search((words) => words.includes(wanted));
  }

  nearestTo([east, north]) {
    return this.least((node) => Math.hypot(this.positions[2 * node] - east, this.positions[2 * node + 1] - north));
  }

  nearChainage(text) {
    const parse = (words) => words?.toLowerCase().match(/^(.*?)[, ]*(?:ch\.? *(-?[\d+.]+)|(\d+\+[\d.]+))$/);
    const valueOf = ([, , marked, plus]) => Number((marked ?? plus).replace("+", ""));
    const wanted = parse(text);
    if (!wanted) return -1;
    return this.least((node) => {
      const own = parse(this.where[node]);
      return own?.[1].startsWith(wanted[1]) ? Math.abs(valueOf(own) - valueOf(wanted)) : Infinity;
    });
  }

  least(costOf) {
    const costs = this.nodes.map(costOf);
    const lowest = costs.reduce((least, each) => Math.min(least, each), Infinity);
    return Number.isFinite(lowest) ? costs.indexOf(lowest) : -1;
  }

  spentAt(node, nowS) {
    const timesS = this.sampleTimesS;
    const next = passed(timesS, nowS);
    if (next >= timesS.length) return this.totalJ[node];
    const at = node * timesS.length + next;
    const [before, after] = [this.spentShares[at - 1], this.spentShares[at]];
    const along = (nowS - timesS[next - 1]) / (timesS[next] - timesS[next - 1]);
    return (this.totalJ[node] * (before + along * (after - before))) / WHOLE;
  }

  // Moves each mule's node along its route, and returns the nodes of those that are under way.
  moveMules(nowS) {
    for (const { node, startS, roundS, rounds, turnsBack, shares, places } of this.mules) {
      const covered = clamp((nowS - startS) / roundS, 0, rounds);
      const share = turnsBack ? 1 - Math.abs((covered % 2) - 1) : covered % 1;
      const next = clamp(passed(shares, share), 1, shares.length - 1);
      const along = (share - shares[next - 1]) / (shares[next] - shares[next - 1] || 1);
      for (const axis of [0, 1]) {
        const [from, to] = [places[2 * next - 2 + axis], places[2 * next + axis]];
        this.positions[2 * node + axis] = from + along * (to - from);
      }
    }
    const isUnderWay = ({ startS, roundS, rounds }) => startS <= nowS && nowS <= startS + rounds * roundS;
    return this.mules.filter(isUnderWay).map((mule) => mule.node);
  }

  // Each node's parent in a formed network, or -1.
  parentsAt(nowS) {
    const parents = new Int32Array(this.ids.length).fill(-1);
    const changes = passed(this.routeTimesS, nowS);
    for (let at = 0; at < changes; at++) parents[this.routeNodes[at]] = this.routeParents[at];
    return parents;
  }

  spellsAt(nowS) {
    return this.spells.filter((spell) => spell.fromS <= nowS && nowS < spell.untilS);
  }
}
