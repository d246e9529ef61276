// Finds room for the names on the map. None covers a station or another name, or it is left out.

const NAMES_FROM_GAP_PX = 44;
const LINE_PX = 14;
const WIDEST_NAME_PX = 190;
const CUT_NAME_PX = 66;
const FEW_COVERED = 4; // nodes
const SIDES = [[0, 1], [0, -1], [1, 0], [-1, 0], [1, 1], [-1, 1], [1, -1], [-1, -1]];

const overlap = (one, other) =>
  Math.abs(other.x - one.x) < (other.width + one.width) / 2 + 2 && Math.abs(other.y - one.y) < (other.height + one.height) / 2;

class Names {
  // For one view of the map and one selected node.
  constructor(map, pen, selected) {
    const { camera, recording } = map;
    const { stations, labels, namesStations, colours } = recording;
    Object.assign(this, { map, pen, camera, selected, written: [], named: new Set() });
    const square = ([x, y], size) => ({ x, y, width: size - 2, height: size });
    this.stations = stations.filter((node) => camera.sees(...map.points[node])).map((node) => square(map.points[node], 2.2 * map.stationPx));
    this.taken = [...this.stations];
    this.placeAt = new Map(labels.filter(({ isOwn }) => isOwn).map(({ node, text }) => [node, text]));
    if (!recording.isMule(selected)) {
      this.taken.push(square(map.points[selected], 2 * map.ringPx));
      this.nameNode(selected);
    }
    if (namesStations || this.isFew()) for (const node of stations) this.nameNode(node);
    for (const { text, at, node, isOwn, along, spots } of labels) {
      const point = [camera.x(at[0]), camera.y(at[1])];
      if (along) spots.some((spot) => this.nameRoadway(text, spot));
      else if (isOwn) this.nameNode(node);
      else this.namePoint(text, point, map.plainFont, Math.max(map.radius, 4) + 4);
    }
    if (map.gapPx >= NAMES_FROM_GAP_PX && this.isFew()) for (const node of map.visible) this.nameNode(node);
    this.ink = colours.ink;
  }

  isFew() {
    return this.map.visible.length < 500;
  }

  draw(pen) {
    const { ids, mules } = this.map.recording;
    const ofMules = mules.map(({ node }) => {
      const name = this.fitted(ids[node], this.map.font);
      return { ...name, ...this.boxBeside(this.map.points[node], [1, 1], name.width, 11) };
    });
    Object.assign(pen, { textAlign: "center", textBaseline: "middle" });
    for (const { text, font, x, y, angle = 0, colour = this.ink } of [...this.written, ...ofMules]) {
      pen.save();
      pen.translate(x, y);
      pen.rotate(angle);
      Object.assign(pen, { font, strokeStyle: "#fff", lineWidth: 4 }).strokeText(text, 0, 0);
      Object.assign(pen, { fillStyle: colour }).fillText(text, 0, 0);
      pen.restore();
    }
  }

  // The name, cut until it is no wider than a name may be on this map.
  fitted(name, font, mostPx = WIDEST_NAME_PX) {
    this.pen.font = font;
    const widestPx = Math.min(mostPx, 0.36 * this.camera.width);
    for (let most = 30; ; most -= 3) {
      const text = shortened(name, most);
      const { width } = this.pen.measureText(text);
      if (width <= widestPx || most <= 6) return { text, font, width };
    }
  }

  nameNode(node) {
    if (this.named.has(node)) return;
    this.named.add(node);
    const { map } = this;
    const isStation = map.recording.isStation(node);
    const markPx = node === this.selected ? map.ringPx : isStation ? 1.1 * map.stationPx : Math.max(map.radius, 4);
    const font = isStation || node === this.selected ? map.font : map.plainFont;
    this.namePoint(this.placeAt.get(node) ?? map.recording.ids[node], map.points[node], font, markPx + 2);
  }

  // On the free side where it covers the fewest nodes. A long name is cut if it would cover
  // many, or pass for another station's.
  namePoint(text, point, font, reachPx) {
    if (!this.camera.sees(...point, 0)) return;
    const { radius, gapPx } = this.map;
    const others = this.stations.filter(({ x, y }) => x !== point[0] || y !== point[1]);
    for (const isCut of [false, true]) {
      const name = this.fitted(text, font, isCut ? CUT_NAME_PX : WIDEST_NAME_PX);
      const near = this.nodesNear(point, name.width + 30).map(([x, y]) => ({ x, y, width: 2 * radius - 3, height: 2 * radius - 3 }));
      const isBeside = (box) => others.some((other) => overlap({ ...box, height: 2 * LINE_PX }, other));
      const costOf = (box) => near.filter((node) => overlap(box, node)).length + (isBeside(box) ? FEW_COVERED : 0);
      const boxes = SIDES.map((side) => this.boxBeside(point, side, name.width, reachPx)).filter((box) => this.isFree(box));
      const costs = boxes.map(costOf);
      const least = Math.min(...costs);
      const isShort = name.width <= CUT_NAME_PX;
      if (!boxes.length || (least >= FEW_COVERED && !isShort && gapPx > 2)) continue;
      this.taken.push(boxes[costs.indexOf(least)]);
      this.written.push({ ...name, ...this.taken.at(-1) });
      return;
    }
  }

  // Along the roadway, and only on a side where no other tunnel is as near to the name.
  nameRoadway(text, { at, along: [east, north], room }) {
    const { camera, map } = this;
    const [x, y] = [camera.x(at[0]), camera.y(at[1])];
    const name = this.fitted(text, map.smallFont);
    const length = Math.hypot(east, north);
    if (!camera.sees(x, y, 0) || length * camera.scale < name.width + 2 * map.radius) return false;
    const [cos, sin] = [east / length, -north / length];
    const asidePx = map.radius + 8;
    const sides = [1, -1].filter((_, side) => room[side] * camera.scale > 2.2 * asidePx);
    if (cos < -1e-6 || (cos < 1e-6 && sin > 0)) sides.reverse(); // above, or else to the left
    for (const side of sides) {
      const [midX, midY] = [x + side * asidePx * sin, y - side * asidePx * cos];
      const covers = ([nodeX, nodeY]) =>
        Math.abs((nodeX - midX) * cos + (nodeY - midY) * sin) < name.width / 2 + map.radius &&
        Math.abs((nodeX - midX) * sin - (nodeY - midY) * cos) < map.radius + 3;
      const count = Math.ceil(name.width / 8) || 1;
      const steps = Array.from({ length: count + 1 }, (_, step) => (step / count - 0.5) * (name.width - 6));
      const letters = steps.map((step) => ({ x: midX + step * cos, y: midY + step * sin, width: 8, height: 12 }));
      if (!letters.every((box) => camera.sees(box.x, box.y, 4) && this.isFree(box))) continue;
      if (this.nodesNear([midX, midY], name.width / 2 + 20).some(covers)) continue;
      this.taken.push(...letters);
      const angle = Math.abs(cos) < 1e-6 ? -Math.PI / 2 : Math.atan(sin / cos);
      this.written.push({ ...name, x: midX, y: midY, angle, colour: map.recording.colours.muted });
      return true;
    }
    return false;
  }

  isFree(box) {
    return !this.taken.some((other) => overlap(box, other));
  }

  nodesNear([x, y], reachPx) {
    const { visible, points } = this.map;
    const isNear = (node) => Math.abs(points[node][0] - x) < reachPx && Math.abs(points[node][1] - y) < reachPx;
    return visible.filter(isNear).map((node) => points[node]);
  }

  boxBeside([x, y], [right, up], width, reachPx) {
    return {
      x: clamp(x + right * (reachPx + width / 2), width / 2 + 2, this.camera.width - width / 2 - 2),
      y: clamp(y - up * (reachPx + LINE_PX / 2 - (right ? 5 : 0)), 8, this.camera.height - 8),
      width,
      height: LINE_PX,
    };
  }
}
