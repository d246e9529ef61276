// The ways to colour the map. Each gives, for one moment, a scale and each node's colour and value.

function shadeOf(shades, value, low, high) {
  const along = high > low ? (value - low) / (high - low) : 0;
  return shades[Math.round(clamp(along, 0, 1) * (shades.length - 1))];
}

// As in the figures: stations, a few stragglers or early deaths must not stretch a scale.
function scaleOf({ sensors, outliers }, valueOf, usual, finer) {
  const known = sensors.map(valueOf).filter(Number.isFinite);
  const values = Float64Array.from(known.length ? known : [0]).sort();
  const few = Math.floor(outliers.share * values.length);
  const [usualLow, usualHigh] = [values[few], values.at(-1 - few)];
  const isFar = (beyond) => usualHigh > usualLow && beyond > outliers.farOut * (usualHigh - usualLow);
  const [below, above] = [isFar(usualLow - values[0]), isFar(values.at(-1) - usualHigh)];
  const [least, high] = [below ? usualLow : values[0], above ? usualHigh : values.at(-1)];
  const written = usual(least) === usual(high) && finer(least) !== finer(high) ? finer : usual;
  const low = written(least) === written(high) ? 0 : least;
  const ends = [(below && low ? "≤ " : "") + written(low), (above ? "≥ " : "") + written(high)];
  return { range: [low, high], ends };
}

const COLOURINGS = {
  progress(recording, nowS) {
    const { progress, waiting, updated } = recording.colours;
    return {
      name: "Image held",
      ends: ["none", "all"],
      shades: [...Array(4).fill(waiting), ...progress, ...Array(4).fill(updated)],
      colourOf(node) {
        const held = recording.heldAt(node, nowS);
        if (held === 0) return waiting;
        return held === 1 ? updated : shadeOf(progress, held, 0, 1);
      },
      valueOf: (node) => `holds ${percent(recording.heldAt(node, nowS))}`,
    };
  },

  completion(recording, nowS) {
    const { time, waiting } = recording.colours;
    const doneS = (node) => recording.completionS(node);
    const { range, ends } = scaleOf(recording, doneS, duration, exactDuration);
    return {
      name: "Updated after",
      ends,
      shades: time,
      colourOf: (node) => (doneS(node) <= nowS ? shadeOf(time, doneS(node), ...range) : waiting),
      valueOf: (node) => (doneS(node) <= nowS ? duration(doneS(node)) : "not updated"),
    };
  },

  energy(recording, nowS) {
    const { energy } = recording.colours;
    const spentJ = (node) => recording.spentAt(node, nowS);
    const { range, ends } = scaleOf(recording, spentJ, joules, (energyJ) => joules(energyJ, 4));
    return {
      name: recording.followsEnergy ? "Energy spent" : "Energy by the end",
      ends,
      shades: energy,
      colourOf: (node) => shadeOf(energy, spentJ(node), ...range),
      valueOf: (node) => joules(spentJ(node)),
    };
  },

  station(recording) {
    const { groups, waiting } = recording.colours;
    return {
      name: "Coloured by nearest station",
      ends: ["", ""],
      shades: [],
      colourOf: (node) => groups[recording.groupColours[node]] ?? waiting,
      valueOf: (node) => `station ${recording.homeIds[recording.homes[node]] ?? "none"}`,
    };
  },

  routes(recording, nowS) {
    const { updated, astray, waiting } = recording.colours;
    const parents = recording.parentsAt(nowS);
    const down = new Set(recording.spellsAt(nowS).filter(({ trouble }) => trouble.marker === "x").map(({ node }) => node));
    const known = new Map();
    const arrives = (node) => {
      if (node < 0 || down.has(node)) return false;
      if (recording.isStation(node)) return true;
      if (!known.has(node)) known.set(node, false).set(node, arrives(parents[node])); // false ends a loop
      return known.get(node);
    };
    const parentOf = (node) => `parent ${recording.ids[parents[node]]}${arrives(node) ? "" : ", which leads nowhere"}`;
    return {
      name: "Arrows point to parents",
      ends: ["none", "leads to a station"],
      shades: [waiting, astray, updated].flatMap((colour) => Array(8).fill(colour)),
      parents,
      colourOf: (node) => (arrives(node) ? updated : parents[node] < 0 ? waiting : astray),
      valueOf: (node) => (recording.isStation(node) ? "a station" : parents[node] < 0 ? "no parent" : parentOf(node)),
    };
  },
};
