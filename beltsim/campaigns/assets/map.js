// Draws the map: routes, tunnels, nodes, stations, mules, faults and the selection, in that order.

const ROUND_FROM_PX = 2.2; // smaller dots are drawn as squares, which is much quicker
const NAMES_FROM_GAP_PX = 44;
const REACH_PX = 16;
const SIDES = [[0, 1], [0, -1], [1, 0], [-1, 0], [1, 1], [-1, 1], [1, -1], [-1, -1]];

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

const overlap = (one, other) =>
  Math.abs(other.x - one.x) < (other.width + one.width) / 2 + 4 && Math.abs(other.y - one.y) < 14;

function writeName(pen, name, x, y, colour) {
  Object.assign(pen, { strokeStyle: "#fff", lineWidth: 4 }).strokeText(name, x, y);
  Object.assign(pen, { fillStyle: colour }).fillText(name, x, y);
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
    this.surroundings = new Map();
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
    if (nowS >= recording.endS) this.mark(pen, this.missedMark, recording.missed, radius);
    const stationPx = clamp((26 * Math.sqrt(camera.zoom)) / Math.sqrt(recording.stations.length), 2.8, 7);
    this.mark(pen, this.stationMark, recording.stations, Math.max(stationPx, 1.25 * radius));
    this.drawMules(pen, nowS);
    const spells = recording.spellsAt(nowS);
    for (const trouble of recording.troubles) {
      const nodes = spells.filter((spell) => spell.trouble === trouble).map((spell) => spell.node);
      this.mark(pen, trouble, nodes, Math.max(3.2, (trouble.marker === "x" ? 0.75 : 1.1) * radius));
    }
    const ring = { marker: "o", colour: recording.colours.ink };
    for (const more of [4.5, 5.2]) this.mark(pen, ring, [selected], Math.max(radius, 3) + more);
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

  mark(pen, mark, nodes, size) {
    const points = nodes.map((node) => this.points[node]).filter((point) => this.camera.sees(...point));
    drawMarks(pen, mark, points, size);
  }

  // The selected node, places, roadways, the stations and mules, then all nodes when close up.
  // A name with no room is left out.
  drawNames(pen, selected) {
    const { stations, labelSides, labels, ids, isStation, colours } = this.recording;
    const sides = new Map(labelSides.map((side, at) => [stations[at], side]));
    for (const { node } of this.recording.mules) sides.set(node, [1, 1]);
    const closeUp = this.gapPx >= NAMES_FROM_GAP_PX && this.visible.length < 500;
    const placeAt = new Map(labels.map(({ node, text }) => [node, text]));
    const [taken, written] = [[], new Set()];
    const isFree = (box) => !taken.some((other) => overlap(box, other));
    Object.assign(pen, { textAlign: "center", textBaseline: "middle" });
    const write = (text, point, choices, font, ringed = false) => {
      if (!this.camera.sees(...point, 0)) return;
      const name = shortened(text, 28);
      const { width } = Object.assign(pen, { font }).measureText(name);
      const box = choices.map((side) => this.boxBeside(point, side, width, ringed)).find(isFree);
      if (box) taken.push(box);
      if (box) writeName(pen, name, box.x, box.y, colours.ink);
    };
    const nameNode = (node) => {
      if (written.has(node)) return;
      written.add(node);
      const [point, isPlace] = [this.points[node], placeAt.has(node)];
      const isNotable = node === selected || isStation(node);
      const others = isNotable || isPlace ? this.clearSides(point) : [[1, 1]];
      const choices = sides.has(node) && !isPlace ? [sides.get(node), ...others] : others;
      write(placeAt.get(node) ?? ids[node], point, choices, isNotable ? this.font : this.plainFont, node === selected);
    };
    nameNode(selected);
    for (const { text, at, node, along } of labels) {
      const point = [this.camera.x(at[0]), this.camera.y(at[1])];
      if (along) this.nameRoadway(pen, text, point, along, taken);
      else if (node !== null) nameNode(node);
      else {
        drawMarks(pen, { marker: "+", colour: colours.ink }, [point], 4);
        write(text, point, this.clearSides(point), this.plainFont);
      }
    }
    for (const node of [...sides.keys(), ...(closeUp ? this.visible : [])]) nameNode(node);
  }

  nameRoadway(pen, text, [x, y], [east, north], taken) {
    const name = shortened(text, 28);
    const { width } = Object.assign(pen, { font: this.smallFont }).measureText(name);
    if (!this.camera.sees(x, y, 0) || width > Math.hypot(east, north) * this.camera.scale - 2 * this.radius) return;
    const angle = Math.abs(east) < 1e-6 ? -Math.PI / 2 : Math.atan(-north / east);
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    const slack = (Math.hypot(east, north) * this.camera.scale - width) / 2;
    const spots = [0, -0.5, 0.5].flatMap((slide) => [1, -1].map((side) => [slide * slack, side * (this.radius + 8)]));
    for (const [along, aside] of spots) {
      const [midX, midY] = [x + along * cos + aside * sin, y + along * sin - aside * cos];
      const covers = ([nodeX, nodeY]) =>
        Math.abs((nodeX - midX) * cos + (nodeY - midY) * sin) < width / 2 + this.radius &&
        Math.abs((nodeX - midX) * sin - (nodeY - midY) * cos) < this.radius + 3;
      if (this.around([midX, midY], width / 2 + 20).some(covers)) continue;
      const count = Math.ceil(width / 10);
      const steps = Array.from({ length: count + 1 }, (_, step) => (step / count - 0.5) * (width - 6));
      const letters = steps.map((step) => ({ x: midX + step * cos, y: midY + step * sin, width: 6 }));
      if (letters.some((box) => !this.camera.sees(box.x, box.y, -4) || taken.some((other) => overlap(box, other)))) continue;
      taken.push(...letters);
      pen.save();
      pen.translate(midX, midY);
      pen.rotate(angle);
      writeName(pen, name, 0, 0, this.recording.colours.muted);
      pen.restore();
      return;
    }
  }

  // All eight, starting with those where no node lies near, and so most likely no tunnel.
  clearSides([x, y]) {
    const others = this.around([x, y], Math.max(40, 1.5 * this.gapPx)).map(([otherX, otherY]) => [otherX - x, y - otherY]);
    const isClear = ([right, up]) =>
      this.camera.sees(x + 28 * right, y - 24 * up, 0) &&
      !others.some(([east, north]) => east * right + north * up > 0.6 * Math.hypot(east, north) * Math.hypot(right, up));
    const clear = SIDES.filter(isClear);
    return [...clear, ...SIDES.filter((side) => !clear.includes(side))];
  }

  // The points of the nodes near a point, kept until the camera moves.
  around([x, y], reachPx) {
    const key = `${Math.round(x)} ${Math.round(y)} ${reachPx}`;
    if (!this.surroundings.has(key)) {
      const isNear = (point) => Math.abs(point[0] - x) < reachPx && Math.abs(point[1] - y) < reachPx;
      this.surroundings.set(key, this.visible.map((node) => this.points[node]).filter(isNear));
    }
    return this.surroundings.get(key);
  }

  boxBeside([x, y], [right, up], width, ringed) {
    const reach = (Math.max(this.radius, 4) + (ringed ? 9 : 6)) / Math.hypot(right, up);
    return {
      x: clamp(x + right * (reach + width / 2), width / 2 + 2, this.camera.width - width / 2 - 2),
      y: clamp(y - up * (reach + 6), 8, this.camera.height - 8),
      width,
    };
  }
}
