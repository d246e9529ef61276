// Draws the map: routes, tunnels, nodes, stations, mules, faults and the selection, in that order.

const ROUND_FROM_PX = 2.2; // smaller dots are drawn as squares, which is much quicker
const REACH_PX = 16;

// By Matplotlib's letters, which the figures use too. Each mark is a list of strokes.
const STROKES = {
  "+": [[[-1, 0], [1, 0]], [[0, -1], [0, 1]]],
  x: [[[-1, -1], [1, 1]], [[-1, 1], [1, -1]]],
  s: [[[-1, -1], [1, -1], [1, 1], [-1, 1]]],
  D: [[[0, -1.4], [1.4, 0], [0, 1.4], [-1.4, 0]]],
  "^": [[[0, -1.2], [1.1, 0.8], [-1.1, 0.8]]],
};

function drawDot(pen, x, y, radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fill();
}

function drawMarks(pen, { marker, colour, rim }, points, size) {
  for (const [x, y] of points) {
    if (marker === "x") drawDot(Object.assign(pen, { fillStyle: "#fff" }), x, y, 1.5 * size); // its node is out
    pen.beginPath();
    if (marker === "o") pen.arc(x, y, size, 0, 2 * Math.PI);
    for (const stroke of STROKES[marker] ?? []) {
      pen.moveTo(x + size * stroke[0][0], y + size * stroke[0][1]);
      for (const [right, down] of stroke) pen.lineTo(x + size * right, y + size * down);
      pen.closePath();
    }
    const width = clamp(size / 2.2, 1, marker === "o" ? 1.4 : 2);
    if (marker !== "o") Object.assign(pen, { strokeStyle: "#fff", lineWidth: 2 * width }).stroke();
    if (marker === "^") Object.assign(pen, { fillStyle: colour }).fill();
    else Object.assign(pen, { strokeStyle: colour, lineWidth: width }).stroke();
    if (rim) Object.assign(pen, { strokeStyle: rim, lineWidth: 1.5 }).stroke();
  }
}

// Sizes and clears a canvas for the screen's real pixels.
function freshPen(canvas, width, height) {
  canvas.width = Math.max(1, Math.round(width * devicePixelRatio));
  canvas.height = Math.max(1, Math.round(height * devicePixelRatio));
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  return Object.assign(pen, { lineJoin: "round", lineCap: "round" });
}

class MapView {
  constructor(canvas, recording, camera) {
    Object.assign(this, { canvas, recording, camera });
    this.tunnels = element("canvas");
    this.stationMark = { name: "Station", marker: "^", colour: recording.colours.ink };
    this.muleMark = { name: "Mule", marker: "^", colour: recording.colours.mule, rim: recording.colours.ink };
    this.missedMark = { name: "Missed", marker: "o", colour: recording.colours.missed };
    const { fontFamily } = getComputedStyle(canvas);
    [this.font, this.plainFont, this.smallFont] = ["600 12px", "12px", "11px"].map((size) => `${size} ${fontFamily}`);
  }

  // What changes only when the camera moves.
  project() {
    const { camera, recording } = this;
    const { nodes } = recording;
    this.points = nodes.map((node) => this.pointOf(node));
    this.visible = nodes.filter((node) => !recording.isMule(node) && camera.sees(...this.points[node]));
    this.gapPx = camera.gap * camera.scale;
    const least = (nodes.length > 5000 ? 1.3 : 2) * camera.zoom ** 0.3;
    this.radius = clamp(0.46 * this.gapPx, least, 8);
    const stationPx = clamp((26 * Math.sqrt(camera.zoom)) / Math.sqrt(recording.stations.length), 2.8, 7);
    this.stationPx = Math.max(stationPx, 1.25 * this.radius);
    this.ringPx = Math.max(this.radius, 3) + 5.2;
    this.names = null;
    this.drawTunnels();
  }

  pointOf(node) {
    const { positions } = this.recording;
    return [this.camera.x(positions[2 * node]), this.camera.y(positions[2 * node + 1])];
  }

  draw(colouring, nowS, selected) {
    const { camera, recording, radius } = this;
    const pen = freshPen(this.canvas, camera.width, camera.height);
    pen.drawImage(this.tunnels, 0, 0, camera.width, camera.height);
    this.drawNodes(pen, colouring);
    if (colouring.parents) this.drawParents(pen, colouring.parents);
    if (nowS >= recording.endS) this.mark(pen, this.missedMark, recording.missed, radius);
    this.mark(pen, this.stationMark, recording.stations, this.stationPx);
    this.drawMules(pen, nowS);
    const spells = recording.spellsAt(nowS);
    for (const trouble of recording.troubles) {
      const nodes = spells.filter((spell) => spell.trouble === trouble).map((spell) => spell.node);
      this.mark(pen, trouble, nodes, Math.max(3.2, (trouble.marker === "x" ? 0.75 : 1.1) * radius));
    }
    const ring = { marker: "o", colour: recording.colours.ink };
    for (const less of [0.7, 0]) this.mark(pen, ring, [selected], this.ringPx - less);
    this.drawNames(pen, selected);
  }

  nodeNear([x, y]) {
    let [nearest, least] = [null, REACH_PX];
    for (const node of [...this.recording.mules.map((mule) => mule.node), ...this.visible]) {
      const distance = Math.hypot(this.points[node][0] - x, this.points[node][1] - y);
      if (distance < least) [nearest, least] = [node, distance];
    }
    return nearest;
  }

  // The marks that this campaign uses, for the key.
  keyItems() {
    const { troubles, spells, missed, stations, mules } = this.recording;
    const sources = [...(stations.length ? [this.stationMark] : []), ...(mules.length ? [this.muleMark] : [])];
    const met = troubles.filter((trouble) => spells.some((spell) => spell.trouble === trouble));
    return [...sources, ...met, ...(missed.length ? [this.missedMark] : [])].map((mark) => {
      const icon = element("canvas");
      drawMarks(freshPen(icon, 18, 18), mark, [[9, 9]], mark.marker === "^" ? 5.5 : 4.5);
      return element("li", {}, icon, mark.name);
    });
  }

  drawTunnels() {
    const { camera } = this;
    const { trace, colours } = this.recording;
    const pen = freshPen(this.tunnels, camera.width, camera.height);
    this.drawRoutes(pen);
    Object.assign(pen, { strokeStyle: colours.tunnel, lineWidth: clamp(this.radius / 2, 0.8, 2.5) });
    for (let at = 0; at < trace.length; at += 2) {
      if (!Number.isNaN(trace[at])) {
        pen.lineTo(camera.x(trace[at]), camera.y(trace[at + 1]));
        continue;
      }
      pen.stroke(); // many short paths are quicker than one that crosses itself
      pen.beginPath();
    }
  }

  drawRoutes(pen) {
    const { camera, recording } = this;
    Object.assign(pen, { strokeStyle: recording.colours.route, lineWidth: 2 * this.radius + 8 });
    for (const { places } of recording.mules) {
      for (let at = 0; at < places.length; at += 2) pen.lineTo(camera.x(places[at]), camera.y(places[at + 1]));
      pen.stroke();
      pen.beginPath();
    }
  }

  // One that has not set out, or has arrived, is off the air and drawn hollow.
  drawMules(pen, nowS) {
    const underWay = this.recording.moveMules(nowS);
    for (const { node } of this.recording.mules) {
      this.points[node] = this.pointOf(node);
      const mark = underWay.includes(node) ? this.muleMark : { ...this.muleMark, colour: "#fff" };
      this.mark(pen, mark, [node], Math.max(9, 1.5 * this.radius));
    }
  }

  drawNodes(pen, colouring) {
    const { radius } = this;
    const byColour = new Map([[this.recording.colours.waiting, []]]); // these lie underneath
    for (const node of this.visible) {
      const colour = colouring.colourOf(node);
      if (!byColour.has(colour)) byColour.set(colour, []);
      byColour.get(colour).push(this.points[node]);
    }
    const round = radius >= ROUND_FROM_PX || this.visible.length < 3000;
    for (const [colour, points] of byColour) {
      pen.fillStyle = colour;
      for (const [x, y] of points) {
        if (round) drawDot(pen, x, y, radius);
        else pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
      }
    }
  }

  // Heads alone would crowd a map whose nodes touch, so they wait until it is zoomed in.
  drawParents(pen, parents) {
    Object.assign(pen, { strokeStyle: this.recording.colours.ink, lineWidth: 1 });
    for (const node of this.visible.filter((each) => parents[each] >= 0)) {
      const [[x, y], [toX, toY]] = [this.points[node], this.points[parents[node]]];
      const length = Math.hypot(toX - x, toY - y);
      const [east, south] = [(toX - x) / length, (toY - y) / length];
      const [tipX, tipY] = [x + 0.62 * (toX - x), y + 0.62 * (toY - y)];
      const head = Math.min(0.25 * length, 5);
      pen.beginPath();
      pen.moveTo(x, y);
      pen.lineTo(toX, toY);
      for (const side of head >= 2 ? [-0.6, 0.6] : []) {
        pen.moveTo(tipX, tipY);
        pen.lineTo(tipX - head * (east + side * south), tipY - head * (south - side * east));
      }
      pen.stroke();
    }
  }

  mark(pen, mark, nodes, size) {
    const points = nodes.map((node) => this.points[node]).filter((point) => this.camera.sees(...point));
    drawMarks(pen, mark, points, size);
  }

  // Names find their room again only when the view or the selection changes.
  drawNames(pen, selected) {
    const { labels, colours } = this.recording;
    const unmarked = labels.filter(({ along, node }) => !along && node === null);
    drawMarks(pen, { marker: "+", colour: colours.ink }, unmarked.map(({ at }) => [this.camera.x(at[0]), this.camera.y(at[1])]), 4);
    if (this.names?.selected !== selected) this.names = new Names(this, pen, selected);
    this.names.draw(pen);
  }
}
