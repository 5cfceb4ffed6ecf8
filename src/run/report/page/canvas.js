// Draws an outline, and moves the camera over it.

const byId = (id) => document.getElementById(id);

// Makes an element like `like`, which is HTML or SVG. Strings among the children stay text.
function make(like, name, attributes, ...children) {
  const element = document.createElementNS(like.namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.append(...children);
  return element;
}
const html = (...parts) => make(document.body, ...parts);
const svg = (...parts) => make(byId("canvas"), ...parts);
const classes = (...names) => names.filter(Boolean).join(" ");

const ruler = document.createElement("canvas").getContext("2d");
const typeSize = (line) => line.style ? 12 : 15;
const wordText = (word) => typeof word === "number" ? literalText(word) : word;

function lineWidth(line) {
  ruler.font = `${typeSize(line)}px ${getComputedStyle(document.body).fontFamily}`;
  return ruler.measureText(line.words.map(wordText).join("")).width;
}

// A view begins at no smaller scale than this, at which names can still be read.
const READABLE = 0.8;

class Canvas {
  element = byId("canvas");
  // By node.
  boxes = new Map();
  size = [1, 1];
  camera = { x: 0, y: 0, scale: 1 };
  // The scale that the user has zoomed to. It lasts from stage to stage.
  chosenScale = null;

  // Lays out `outline` anew. `anchor` stays where it is on the screen; without one, the view begins at the top.
  arrange(outline, counts, anchor) {
    const screen = ({ x, y }) => [this.camera.x + x * this.camera.scale, this.camera.y + y * this.camera.scale];
    this.earlier = new Map([...this.boxes.values()].map((box) => [box.node.number, screen(box)]));
    this.boxes = new Map();
    for (const node of outline.boxes()) {
      const lines = outline.caption(node), all = [...lines, ...footer(node, counts)];
      const arrows = outline.shown(node).map((child) => (
        { to: this.boxes.get(child), isLow: child.index === node.low }
      ));
      const width = Math.max(30, 2 * Math.ceil(Math.max(...all.map(lineWidth)) * 0.52) + 18);
      const height = all.reduce((sum, line) => sum + typeSize(line) + 3, 10);
      this.boxes.set(node, { node, lines, arrows, width, height });
    }
    const boxes = [...this.boxes.values()];
    outline.isSideways ??= this.#fitting(layOut(boxes, true)) > 1.15 * this.#fitting(layOut(boxes, false));
    this.isSideways = outline.isSideways;
    this.size = layOut(boxes, this.isSideways);
    const [box, place] = [this.boxes.get(anchor), this.earlier.get(anchor?.number)];
    if (!box || !place) return this.#begin(this.boxes.get(outline.top));
    this.pan(place[0] - screen(box)[0], place[1] - screen(box)[1]);
  }

  // Draws the boxes as they are arranged. Those that were elsewhere before glide to their place.
  paint({ outline, counts, selected, found, ageOf }) {
    const isDead = (node) => counts.values?.[node.index] === 0n;
    const isFound = (node) => node.lit >= 0 && found.has(node.lit >> 1);
    const hasFound = (node) => found.size > 0 &&
      (isFound(node) || outline.hidden(node).some((child) => child.kind.name !== "decision" && isFound(child)));
    const word = (it, isName) => {
      // The name in a decision or in padding is no literal of that node.
      if (typeof it !== "number" || isName) return wordText(it);
      const assumed = counts.assumed.get(it >> 1);
      const style = classes(
        assumed === it && "assumed", assumed === (it ^ 1) && "denied", found.has(it >> 1) && "found",
      );
      return svg("tspan", { class: style }, literalText(it));
    };
    const edges = [], nodes = [];
    for (const { node, lines, arrows, x, y, width, height } of this.boxes.values()) {
      for (const { to, isLow, path } of arrows) {
        const style = classes(
          "edge", isLow && "low", [node, to.node].includes(selected) && "selected",
          (isDead(node) || isDead(to.node)) && "dead", ageOf(node) === "reused" && "reused",
        );
        edges.push(svg("path", { d: path, class: style }));
      }
      const rx = { ellipse: lines.length > 1 ? 8 : 14, round: 6, box: 0 }[node.kind.shape];
      let base = 2;
      const texts = [...lines, ...footer(node, counts)].map((line, at) => (
        svg("text", { x: width / 2, y: base += typeSize(line) + 3, class: line.style },
          ...line.words.map((it) => word(it, at === 0 && node.arity > 0 && node.lit >= 0)))
      ));
      const style = classes(
        "node", node.kind.name, node.kind.tone, ageOf(node), node === selected && "selected",
        isDead(node) && "dead", hasFound(node) && "found",
      );
      const halo = svg("rect", { class: "halo", x: -4, y: -4, width: width + 8, height: height + 8, rx: rx + 4 });
      const group = svg("g", { class: style, "data-index": node.index, transform: `translate(${x} ${y})` },
        halo, svg("rect", { width, height, rx }), ...texts);
      nodes.push([group, this.earlier?.get(node.number), x, y]);
    }
    byId("scene").replaceChildren(...edges, ...nodes.map(([group]) => group));
    if (this.earlier?.size > 0 && !matchMedia("(prefers-reduced-motion)").matches) this.#glide(nodes, edges);
    this.earlier = null;
  }

  #glide(nodes, edges) {
    const { x: left, y: top, scale } = this.camera, timing = { duration: 300, easing: "ease-in-out" };
    const appear = [{ opacity: 0, offset: 0 }, { opacity: 0, offset: 0.6 }];
    const at = (x, y) => `translate(${x}px, ${y}px)`;
    for (const [group, from, x, y] of nodes) {
      const way = from && { transform: [at((from[0] - left) / scale, (from[1] - top) / scale), at(x, y)] };
      group.animate(way ?? appear, timing);
    }
    for (const edge of edges) edge.animate(appear, timing);
  }

  #fitting([width, height]) {
    const frame = this.element.getBoundingClientRect();
    return Math.max(0.05, Math.min((frame.width - 32) / width, (frame.height - 24) / height, 1.25));
  }

  // Centres the drawing. Where it is too large for that, as much as can be is shown around the `top` box.
  #begin(top, scale = this.chosenScale ?? Math.max(this.#fitting(this.size), READABLE)) {
    const { width, height } = this.element.getBoundingClientRect();
    const offset = (room, length, middle) => length * scale <= room ? (room - length * scale) / 2
      : Math.max(room - length * scale - 16, Math.min(16, room / 2 - middle * scale));
    const [x, y] = top ? [top.x + top.width / 2, top.y + top.height / 2] : this.size.map((it) => it / 2);
    this.frame = [width, height];
    this.camera = { x: offset(width, this.size[0], x), y: offset(height, this.size[1], y), scale };
    this.pan(0, 0);
  }

  fit() {
    this.chosenScale = null;
    this.#begin(null, this.#fitting(this.size));
  }

  // Keeps the scale, and what is in the middle, when the window changes.
  resized() {
    const { width, height } = this.element.getBoundingClientRect();
    if (this.frame) this.pan((width - this.frame[0]) / 2, (height - this.frame[1]) / 2);
    this.frame = [width, height];
  }

  pan(right, down) {
    const { camera } = this;
    camera.x += right;
    camera.y += down;
    byId("scene").setAttribute("transform", `translate(${camera.x} ${camera.y}) scale(${camera.scale})`);
  }

  // Zooms about a point of the window, or else about the middle.
  zoom(factor, point) {
    const { camera } = this, frame = this.element.getBoundingClientRect();
    const [x, y] = point ? [point[0] - frame.x, point[1] - frame.y] : [frame.width / 2, frame.height / 2];
    const change = Math.min(Math.max(camera.scale * factor, 0.05), 4) / camera.scale;
    this.chosenScale = camera.scale *= change;
    this.pan((x - camera.x) * (1 - change), (y - camera.y) * (1 - change));
  }

  // Pans just enough to have each of `nodes` in sight, one after the other.
  follow(...nodes) {
    const frame = this.element.getBoundingClientRect(), { camera } = this;
    const shift = (start, length, most) => Math.max(20 - start, Math.min(0, most - 20 - start - length));
    for (const { x, y, width, height } of nodes.map((node) => this.boxes.get(node)).filter(Boolean)) {
      this.pan(
        shift(camera.x + x * camera.scale, width * camera.scale, frame.width),
        shift(camera.y + y * camera.scale, height * camera.scale, frame.height),
      );
    }
  }

  // The nearest node in a direction. One that an arrow leads to or from seems nearer.
  neighbour(node, [right, down]) {
    const from = this.boxes.get(node);
    let best = node, least = Infinity;
    for (const box of this.boxes.values()) {
      const ahead = right > 0 ? box.x - from.x - from.width : right < 0 ? from.x - box.x - box.width
        : down > 0 ? box.y - from.y - from.height : from.y - box.y - box.height;
      const aside = Math.abs(right
        ? box.y + box.height / 2 - from.y - from.height / 2 : box.x + box.width / 2 - from.x - from.width / 2);
      const isJoined = from.arrows.some(({ to }) => to === box) || box.arrows.some(({ to }) => to === from);
      const distance = (ahead + 4 * aside) * (isJoined && this.isSideways === (right !== 0) ? 0.05 : 1);
      if (ahead >= 0 && distance < least) [best, least] = [box.node, distance];
    }
    return best;
  }
}

// The last line of a gate's box: its number, and in a d-DNNF its count.
function footer(node, counts) {
  if (node.arity === 0) return [];
  const count = counts.values && !counts.circuit.isNetwork ? ` · ${counted(counts.of(node).count, "model", 6)}` : "";
  return [{ style: "minor", words: [`#${node.number}${count}`] }];
}

