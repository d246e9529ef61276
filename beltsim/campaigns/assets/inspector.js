// The selected node: its story, its progress and energy over time, and its row of nodes.csv.

const TRACE_STEPS = 240;

function svgElement(name, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  made.append(...children);
  return made;
}

// A path through a box of 1000 by 100, of a function from 0..1 to 0..1.
function pathOf(heightAt) {
  const corners = Array.from({ length: TRACE_STEPS + 1 }, (_, step) => step / TRACE_STEPS);
  return `M${corners.map((along) => `${1000 * along},${100 - 100 * heightAt(along)}`).join("L")}`;
}

const areaUnder = (path) => `${path}V100H0Z`;

// Draws one quantity against time, and returns the function that moves its cursor.
function drawTrace(home, name, untilS, top, valueAt, written) {
  const line = pathOf((along) => valueAt(along * untilS) / (top || 1));
  const [reading, cursor] = [element("b"), svgElement("path", { class: "now" })];
  home.replaceChildren(
    element("div", {}, element("span", {}, name), reading),
    svgElement(
      "svg",
      { viewBox: "0 0 1000 100", preserveAspectRatio: "none", role: "img", "aria-label": `${name} over time` },
      svgElement("path", { class: "area", d: areaUnder(line) }),
      svgElement("path", { class: "line", d: line }),
      cursor,
    ),
    element("div", { className: "axis" }, element("span", {}, "0 s"), element("span", {}, duration(untilS))),
  );
  return (nowS) => {
    reading.textContent = written(valueAt(nowS));
    cursor.setAttribute("d", `M${1000 * Math.min(nowS / untilS || 0, 1)},0V100`);
  };
}

class Inspector {
  constructor(recording) {
    this.recording = recording;
    byId("node-energy").hidden = !recording.followsEnergy;
  }

  show(node) {
    const { recording } = this;
    byId("node-id").textContent = recording.ids[node];
    byId("node-story").textContent = this.story(node).join(" ");
    byId("node-figures").replaceChildren(...this.figures(node));
    const untilS = Math.fround(recording.horizonS);
    const heldAt = (nowS) => recording.heldAt(node, nowS);
    const spentAt = (nowS) => recording.spentAt(node, nowS);
    this.cursors = [
      drawTrace(byId("node-progress"), "Image held", untilS, 1, heldAt, percent),
      drawTrace(byId("node-energy"), "Energy spent", recording.endS, recording.totalJ[node], spentAt, joules),
    ];
  }

  follow(nowS) {
    for (const moveCursor of this.cursors) moveCursor(nowS);
  }

  story(node) {
    const { ids, where, named, homeIds, homes, hops, reasons, reasonTexts, spells } = this.recording;
    const home = homeIds[homes[node]];
    const place = where[node] !== ids[node] && where[node];
    const sentences = place ? [`${place[0].toUpperCase()}${place.slice(1)}.`] : [];
    if (this.recording.isMule(node)) sentences.push("A mule: a station on the move, with power of its own.");
    else if (this.recording.isStation(node)) sentences.push("A station, on mains power.");
    else if (home === null || Number.isNaN(hops[node])) sentences.push("Out of every station's reach.");
    else sentences.push(`${counted(hops[node], "hop")} out; its station is ${home}.`);
    if (ids[node] === named.last) sentences.push("The last to be updated.");
    if (ids[node] === named.worst) sentences.push("It paid the most.");
    if (reasons[node] >= 0) sentences.push(`Missed: ${reasonTexts[reasons[node]]}.`);
    const own = spells.filter((spell) => spell.node === node);
    for (const { trouble, fromS, untilS } of own.slice(0, 3)) {
      const until = Number.isFinite(untilS) ? ` to ${this.recording.timeText(untilS)}` : "";
      sentences.push(`${trouble.name} from ${this.recording.timeText(fromS)}${until}.`);
    }
    if (own.length > 3) sentences.push(`${counted(own.length - 3, "more event")} followed.`);
    return sentences;
  }

  figures(node) {
    const { recording } = this;
    const row = (name, value, written, className = "") => {
      const text = Number.isNaN(value) ? "never" : written(value);
      const reading = element("dd", {}, element("data", { value }, text));
      return element("div", { className }, element("dt", {}, name), reading);
    };
    const byStateJ = recording.byStateJ(node);
    const parts = recording.energyNames.map((name, state) => row(name, byStateJ[state], joules, "part"));
    const leftJ = recording.batteryLeftJ[node];
    return [
      row("Updated after", recording.completionS(node), duration),
      row("Energy in all", recording.totalJ[node], joules),
      ...parts.filter((_, state) => byStateJ[state] > 0),
      ...(Number.isFinite(leftJ) ? [row("Battery left", leftJ, (each) => joules(each, 5))] : []),
      row("Frames sent", recording.framesSent[node], figure),
      row("Frames received", recording.framesReceived[node], figure),
    ];
  }
}
