// The campaign as player.py packed it. Nodes are numbers, and times are in seconds.

const ARRAYS = { float32: Float32Array, uint32: Uint32Array, uint16: Uint16Array, int16: Int16Array };
const WHOLE = 65535;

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

  // The slider's last step leaps over any idle wait at the end.
  timeAt(share) {
    return share >= 1 ? this.endS : share * this.horizonS;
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
    return passed(this.milestonesS, nowS, first, first + this.shares) / this.shares;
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

  spellsAt(nowS) {
    return this.spells.filter((spell) => spell.fromS <= nowS && nowS < spell.untilS);
  }
}
