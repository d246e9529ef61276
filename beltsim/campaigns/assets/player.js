// Joins the map, the clock and the inspector to their controls.

const PLAYING_TIME_MS = 12000;
const PAN_PX = 60;
const ZOOM_STEP = 1.6;
const LONGEST_RULER_PX = 110;

class Player {
  constructor(recording) {
    this.recording = recording;
    this.along = 1; // of the slider
    this.playing = false;
    this.chosenColouring = null;
    this.camera = new Camera(recording, () => this.redraw({ moved: true }));
    this.map = new MapView(byId("map"), recording, this.camera);
    this.inspector = new Inspector(recording);
    this.setScene();
    this.connectControls();
    this.connectMap();
    this.select(Math.max(0, recording.ids.indexOf(recording.named.last ?? recording.named.worst)));
  }

  setScene() {
    const { recording, camera } = this;
    const view = byId("view");
    view.style.setProperty("--map-shape", clamp((0.85 * camera.extent.across) / camera.extent.up || 2, 0.8, 4));
    if (!recording.hasRoutes) byId("routes-choice").remove();
    byId("key").append(...this.map.keyItems());
    const updated = (along) => recording.updatedAt(recording.timeAt(along)) / recording.nodeCount;
    byId("track-updated").setAttribute("d", areaUnder(pathOf(updated)));
    const faults = recording.spells.map(({ fromS }) => Math.round(1000 * recording.shareAt(fromS)));
    byId("track-faults").setAttribute("d", [...new Set(faults)].map((x) => `M${x},72V100`).join(""));
    byId("count").style.minWidth = `${2 * figure(recording.nodeCount).length + 10}ch`; // or the slider would shake
    byId("play").disabled = byId("time").disabled = recording.endS === 0;
    const resize = () => camera.resize(view.clientWidth, view.clientHeight);
    new ResizeObserver(resize).observe(view);
    // Printing lays the page out again, but waits for no observer and no animation frame.
    matchMedia("print").addEventListener("change", () => {
      resize();
      this.draw();
    });
    resize();
  }

  connectControls() {
    const { camera, recording } = this;
    byId("play").onclick = () => this.setPlaying(!this.playing);
    byId("time").oninput = ({ target }) => {
      this.along = target.value / target.max;
      this.setPlaying(false);
    };
    byId("time").onkeydown = (event) => {
      if (event.key !== " ") return;
      event.preventDefault();
      byId("play").click();
    };
    for (const choice of document.getElementsByName("colouring")) {
      choice.onclick = () => {
        this.chosenColouring = choice.value;
        this.redraw();
      };
    }
    byId("zoom-in").onclick = () => camera.zoomBy(ZOOM_STEP);
    byId("zoom-out").onclick = () => camera.zoomBy(1 / ZOOM_STEP);
    byId("zoom-fit").onclick = () => camera.fit();
    for (const role of ["last", "worst"]) {
      const node = recording.ids.indexOf(recording.named[role]);
      Object.assign(byId(`find-${role}`), { hidden: node < 0, onclick: () => this.reveal(node) });
    }
    byId("find-id").oninput = ({ target }) => target.setCustomValidity("");
    byId("find").onsubmit = (event) => {
      event.preventDefault();
      this.find(byId("find-id"));
    };
  }

  connectMap() {
    const { camera, map } = this;
    const count = this.recording.ids.length;
    followGestures(map.canvas, camera, {
      onClick: (point) => this.select(map.nodeNear(point) ?? this.selected),
      onHover: (point) => this.showTip(point && map.nodeNear(point)),
    });
    const actions = {
      arrowleft: () => camera.panBy(PAN_PX, 0),
      arrowright: () => camera.panBy(-PAN_PX, 0),
      arrowup: () => camera.panBy(0, PAN_PX),
      arrowdown: () => camera.panBy(0, -PAN_PX),
      "+": () => camera.zoomBy(ZOOM_STEP),
      "=": () => camera.zoomBy(ZOOM_STEP),
      "-": () => camera.zoomBy(1 / ZOOM_STEP),
      0: () => camera.fit(),
      " ": () => byId("play").click(),
      n: () => this.reveal((this.selected + 1) % count),
      p: () => this.reveal((this.selected + count - 1) % count),
    };
    map.canvas.onkeydown = (event) => {
      const action = actions[event.key.toLowerCase()];
      if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      action();
    };
  }

  setPlaying(playing) {
    if (playing && this.along >= 1) this.along = 0;
    this.playing = playing;
    this.lastFrameMs = null;
    byId("play").textContent = playing ? "Pause" : "Play";
    byId("play").classList.toggle("playing", playing);
    this.redraw();
  }

  select(node) {
    this.selected = node;
    this.inspector.show(node);
    this.redraw();
  }

  reveal(node) {
    const { camera } = this;
    const [east, north] = this.recording.positions.subarray(2 * node, 2 * node + 2);
    if (!camera.sees(camera.x(east), camera.y(north), 8)) camera.lookAt(east, north);
    this.select(node);
  }

  find(input) {
    const node = this.recording.find(input.value);
    if (node >= 0) return this.reveal(node);
    input.setCustomValidity("No node or place on this map has that name.");
    input.reportValidity();
  }

  showTip(node) {
    const tip = byId("tip");
    tip.hidden = node === null;
    this.map.canvas.classList.toggle("pointing", !tip.hidden);
    if (tip.hidden) return;
    const [x, y] = this.map.points[node];
    tip.textContent = `${shortened(this.recording.ids[node], 20)} · ${this.colouring.valueOf(node)}`;
    tip.style.left = `${clamp(x - tip.offsetWidth / 2, 0, this.camera.width - tip.offsetWidth)}px`;
    tip.style.top = `${y < 44 ? y + 14 : y - 38}px`;
  }

  // However many things change, the map is drawn once a frame.
  redraw({ moved = false } = {}) {
    this.moved ||= moved;
    this.frame ??= requestAnimationFrame((nowMs) => {
      this.frame = null;
      if (this.playing) this.advance(nowMs);
      this.draw();
    });
  }

  advance(nowMs) {
    this.along = Math.min(1, this.along + (nowMs - (this.lastFrameMs ?? nowMs)) / PLAYING_TIME_MS);
    this.lastFrameMs = nowMs;
    if (this.along === 1) this.setPlaying(false);
    else this.redraw();
  }

  draw() {
    const { recording } = this;
    const nowS = recording.timeAt(this.along);
    // Until the reader chooses, show the wave while it moves, and its outcome once it is over.
    const name = this.chosenColouring ?? (this.along < 1 ? "progress" : "completion");
    document.querySelector(`[name=colouring][value=${name}]`).checked = true;
    this.colouring = COLOURINGS[name](recording, nowS);
    if (this.moved) this.followCamera();
    this.map.draw(this.colouring, nowS, this.selected);
    this.inspector.follow(nowS);
    this.showScale(this.colouring);
    byId("time").value = Math.round(this.along * byId("time").max);
    byId("time").ariaValueText = byId("clock").textContent = recording.timeText(nowS);
    const count = `${figure(recording.updatedAt(nowS))} of ${figure(recording.nodeCount)} updated`;
    byId("count").textContent = nowS < recording.sessionS ? "setting up" : count;
  }

  followCamera() {
    const { camera } = this;
    this.moved = false;
    this.map.project();
    this.showTip(null);
    this.map.canvas.classList.toggle("zoomed", camera.zoom > 1);
    const mostM = LONGEST_RULER_PX / camera.scale;
    const power = 10 ** Math.floor(Math.log10(mostM));
    const lengthM = power * ([5, 2].find((step) => step * power <= mostM) ?? 1);
    const length = lengthM >= 1000 ? `${figure(lengthM / 1000)} km` : `${figure(lengthM)} m`;
    byId("ruler-bar").hidden = !this.recording.toScale;
    byId("ruler-bar").style.width = `${lengthM * camera.scale}px`;
    byId("ruler-length").textContent = this.recording.toScale ? length : "Sketch, not to scale";
  }

  showScale({ name, ends, shades }) {
    byId("scale-name").textContent = name;
    [byId("scale-low").textContent, byId("scale-high").textContent] = ends;
    byId("scale-shades").hidden = !shades.length;
    byId("scale-shades").style.background = `linear-gradient(to right, ${shades})`;
  }
}

new Player(new Recording(byId("recording").textContent));
