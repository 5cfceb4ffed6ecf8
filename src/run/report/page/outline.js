// Which part of a circuit is unfolded, and what is written in each box.

// At first a circuit shows all its boxes if it has few, and else its top.
const ALL_BOXES = 32, FIRST_BOXES = 20;
// How many more a click opens.
const STEP = 10;
// A list of literals breaks its line near this many characters.
const LINE_LENGTH = 34;

class Outline {
  constructor(circuit) {
    this.circuit = circuit;
    this.reset(circuit.root);
  }

  reset(top) {
    this.top = top;
    // By node: the children that its arrows lead to.
    this.arrows = new Map();
    this.isSideways = undefined;
    const below = (node) => node.kind.name === "open" ? []
      : this.circuit.isFolded ? this.#apart(node) : node.children;
    const fits = !this.circuit.isFolded || bottomUp(top, below, ALL_BOXES) !== null;
    const boxes = new Set([top]);
    for (const node of boxes) {
      const shown = below(node).slice(0, fits ? Infinity : boxes.size <= 3 ? STEP : 4);
      if (!fits && boxes.size + shown.length > FIRST_BOXES) continue;
      this.arrows.set(node, new Set(shown));
      for (const child of shown) boxes.add(child);
    }
  }

  shown(node) {
    return [...this.arrows.get(node) ?? []];
  }

  // The nodes that have a box, children first.
  boxes() {
    return bottomUp(this.top, (node) => this.shown(node));
  }

  // The children that no arrow leads to.
  hidden(node) {
    const shown = this.arrows.get(node);
    return node.children.filter((child) => !shown?.has(child));
  }

  // Those of them that cannot be written into the box, those with the most variables first.
  #apart(node) {
    const folds = (child) => isLiteral(child) || node.isConjunction && child.kind.name === "padding";
    return this.hidden(node).filter((child) => !folds(child)).sort((a, b) => b.support - a.support);
  }

  // Shows more children: gates first, and then what was written into the box.
  open(node) {
    const apart = this.#apart(node), more = apart.length > 0 ? apart : this.hidden(node);
    this.arrows.set(node, new Set([...this.shown(node), ...more.slice(0, STEP)]));
  }

  fold(node) {
    this.arrows.delete(node);
  }

  // Gives `node` a box, on a way from what is shown. If that is long, the view moves down.
  reveal(node) {
    const boxes = new Set(this.boxes()), way = [node];
    while (way[0] && !boxes.has(way[0]) && way.length <= 8) {
      way.unshift(way[0].parents.find((parent) => boxes.has(parent)) ?? way[0].parents[0]);
    }
    if (way.length === 1) return;
    if (!boxes.has(way[0])) return this.#descend(node);
    way.slice(1).forEach((child, at) => {
      this.arrows.set(way[at], new Set([...this.shown(way[at]), child]));
    });
  }

  // Begins anew just above `node`.
  #descend(node) {
    this.reset(node.parents[0] ?? node);
    if (node !== this.top) this.arrows.set(this.top, new Set([...this.shown(this.top), node]));
  }

  // The lines of a box. Each has a style and words; a word is a text, or a literal by its number.
  caption(node) {
    const hidden = this.hidden(node), apart = this.#apart(node), kind = node.kind.name;
    const lits = hidden.filter(isLiteral).map((child) => child.lit);
    lits.sort((a, b) => byPlace(a >> 1, b >> 1));
    const joint = node.isConjunction ? " ∧ " : " ∨ ";
    const list = wrap(lits, joint, lits.length < node.arity && joint + "…");
    const line = (...words) => ({ style: "", words });
    if (isLiteral(node)) return [line(node.lit)];
    if (kind === "constant") return [line(`${node.isConjunction}`)];
    if (kind === "padding" && node.lit >= 0) return [line(node.lit, " free")];

    let lines = list.length > 0 ? list : [line(kind === "open" ? "open" : joint.trim())];
    if (kind === "decision") {
      lines = [line("∨ ", node.lit, "?"), ...list.map(({ words }) => ({ style: "minor", words }))];
    }
    const padding = hidden.filter((child) => node.isConjunction && child.kind.name === "padding");
    const below = (it) => it === node ? padding : it.children;
    const pads = bottomUp(node, below).filter((it) => it !== node && it.arity > 0 && it.lit >= 0);
    wrap(pads.map((pad) => pad.lit), ", ").forEach(({ words }, at) => {
      lines.push({ style: "minor", words: at === 0 ? ["free: ", ...words] : words });
    });
    if (apart.length > 0) lines.push({ style: "more", words: [`+ show ${number(apart.length)}`] });
    const missing = node.arity - node.children.length;
    if (missing > 0) lines.push({ style: "minor", words: [`${number(missing)} not in the report`] });
    return lines;
  }
}

// Up to three lines of literals. What does not fit is counted.
function wrap(lits, joint, ending) {
  const lines = [];
  let length = Infinity;
  for (const [at, lit] of lits.entries()) {
    const width = literalText(lit).length + joint.length;
    lines.at(-1)?.words.push(joint);
    if (length + width > LINE_LENGTH) {
      lines.push({ style: "", words: [] });
      length = 0;
    }
    const isFull = lines.length === 3 && length === 0 && at + 1 < lits.length;
    lines.at(-1).words.push(isFull ? `${lits.length - at} more` : lit);
    if (isFull) break;
    length += width;
  }
  if (ending) lines.at(-1)?.words.push(ending);
  return lines;
}

