// Which part of the layout is in view, and the gestures that change it.

const MARGIN_PX = { x: 36, y: 30 };
const CLICK_PX = 4;
const WIDEST_GAP_PX = 160;

function extentOf(...pointLists) {
  const [low, high] = [[Infinity, Infinity], [-Infinity, -Infinity]];
  for (const points of pointLists) {
    points.forEach((value, at) => {
      if (value < low[at % 2]) low[at % 2] = value;
      if (value > high[at % 2]) high[at % 2] = value;
    });
  }
  const middle = [(low[0] + high[0]) / 2, (low[1] + high[1]) / 2];
  return { middle, across: high[0] - low[0], up: high[1] - low[1] };
}

class Camera {
  constructor(recording, onChange) {
    this.extent = extentOf(recording.positions, recording.trace);
    this.gap = recording.gap || 100;
    this.onChange = onChange;
    this.zoom = 1;
    this.centre = [...this.extent.middle];
  }

  resize(width, height) {
    const { across, up } = this.extent;
    const margin = Math.min(MARGIN_PX.x, width / 20);
    Object.assign(this, { width, height });
    this.fitted = Math.min(
      Math.max(width - 2 * margin, 1) / (across || this.gap),
      Math.max(height - 2 * MARGIN_PX.y, 1) / (up || this.gap),
    );
    this.settle();
  }

  x(east) {
    return this.width / 2 + (east - this.centre[0]) * this.scale;
  }

  y(north) {
    return this.height / 2 - (north - this.centre[1]) * this.scale;
  }

  sees(x, y, margin = -12) {
    return x > margin && y > margin && x < this.width - margin && y < this.height - margin;
  }

  fit() {
    this.zoom = 1;
    this.lookAt(...this.extent.middle);
  }

  lookAt(east, north) {
    this.centre = [east, north];
    this.settle();
  }

  panBy(right, down) {
    this.lookAt(this.centre[0] - right / this.scale, this.centre[1] + down / this.scale);
  }

  // The point under (x, y) stays there.
  zoomBy(factor, x = this.width / 2, y = this.height / 2) {
    const most = Math.max(4, WIDEST_GAP_PX / (this.gap * this.fitted));
    const before = this.scale;
    this.zoom = clamp(this.zoom * factor, 1, most);
    if (this.zoom === 1) return this.fit();
    const shift = 1 / before - 1 / (this.fitted * this.zoom);
    const [east, north] = this.centre;
    this.lookAt(east + (x - this.width / 2) * shift, north - (y - this.height / 2) * shift);
  }

  settle() {
    const { middle, across, up } = this.extent;
    this.scale = this.fitted * this.zoom;
    this.centre = [across, up].map((size, axis) =>
      clamp(this.centre[axis], middle[axis] - size / 2, middle[axis] + size / 2),
    );
    this.onChange();
  }
}

// One pointer drags or clicks; two pinch. The wheel scrolls the page until the map has the focus.
function followGestures(canvas, camera, { onClick, onHover }) {
  const pressed = new Map();
  let travelPx = 0;

  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, [event.offsetX, event.offsetY]);
    travelPx = pressed.size > 1 ? Infinity : 0;
    onHover(null);
  };
  canvas.onpointermove = ({ pointerId, offsetX: x, offsetY: y }) => {
    if (!pressed.has(pointerId)) return onHover([x, y]);
    const [fromX, fromY] = pressed.get(pointerId);
    const other = [...pressed].find(([id]) => id !== pointerId)?.[1];
    pressed.set(pointerId, [x, y]);
    travelPx += Math.hypot(x - fromX, y - fromY);
    if (!other) return camera.panBy(x - fromX, y - fromY);
    const reach = (a, b) => Math.hypot(a - other[0], b - other[1]) || 1;
    camera.zoomBy(reach(x, y) / reach(fromX, fromY), ...other);
  };
  canvas.onpointerup = (event) => {
    if (pressed.delete(event.pointerId) && travelPx < CLICK_PX) onClick([event.offsetX, event.offsetY]);
  };
  canvas.onpointercancel = (event) => pressed.delete(event.pointerId);
  canvas.onpointerleave = () => onHover(null);
  canvas.ondblclick = (event) => camera.zoomBy(2, event.offsetX, event.offsetY);
  const onWheel = (event) => {
    if (!event.ctrlKey && document.activeElement !== canvas) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    camera.zoomBy(Math.exp(-clamp(pixels, -100, 100) / 250), event.offsetX, event.offsetY);
  };
  canvas.addEventListener("wheel", onWheel, { passive: false });
}
