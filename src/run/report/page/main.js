// The state of the page, and what each control does to it.

const canvas = new Canvas();
const outlines = [];
// By the key of a variable: 0 if it is assumed to be true, and 1 if false. They last from stage to stage.
const assumptions = new Map();
const state = { index: 0, selected: null, sought: "", matches: [], found: new Set() };

function fill(id, children) {
  byId(id).replaceChildren(...children.filter(Boolean));
}

// Brings all up to date. A button that is replaced hands the focus to its successor.
function paint() {
  const focused = document.activeElement, area = focused.closest("section");
  const action = focused.dataset.action;
  canvas.paint(state);
  fill("models", modelFacts(state.counts, state.unassumed));
  fill("node", nodeFacts(state.selected, state));
  fill("variables", variableRows(state));
  if (!focused.isConnected) {
    const successor = area?.querySelector(`[data-action="${action}"]:enabled`);
    (successor ?? canvas.element).focus({ preventScroll: true });
  }
}

function arrange(anchor) {
  const { outline, circuit } = state;
  const notices = [
    data.stages[state.index].circuit === null && "This is the last circuit that the run had.",
    !circuit.isWhole && "This circuit is too large for the report, which holds only its top: " +
      `${number(circuit.nodes.length)} of ${counted(circuit.nodeCount, "node")}.`,
    outline.top !== circuit.root && `The view begins at #${outline.top.number}. Reset goes back to the root.`,
    data.omitted > 0 && `The report leaves out ${counted(data.omitted, "later stage")}.`,
  ];
  byId("notice").textContent = classes(...notices);
  canvas.arrange(outline, state.unassumed, anchor);
  if (!canvas.boxes.has(state.selected)) state.selected = null;
}

function search() {
  const text = state.sought = byId("search").value.trim().replace(/^"(.+)"$/, "$1").normalize();
  const isExact = (variable) => variables[variable].name.toLowerCase() === text.toLowerCase();
  // The parameters of a network are listed only if they are sought.
  const isListed = (it) => text ? isMatch(it, text) : it.isShown || it.isHidden;
  const matches = [...state.circuit.literals.keys()].filter((variable) => isListed(variables[variable]));
  state.matches = matches.sort((a, b) => isExact(b) - isExact(a) || byPlace(a, b));
  state.found = new Set(text ? matches : []);
}

function recount() {
  state.counts = assumptions.size > 0 ? new Counts(state.circuit, assumptions) : state.unassumed;
}

const actions = {
  stage(index) {
    if (!data.stages[index]) return;
    const own = data.stages[index];
    const stage = data.stages.slice(0, index + 1).findLast((it) => it.circuit !== null);
    const circuit = stage && circuitAt(stage.circuit);
    state.index = index;
    [...byId("stages").children].forEach((card, at) => card.setAttribute("aria-current", at === index));
    byId("stages").children[index].scrollIntoView({ block: "nearest", inline: "nearest" });
    byId("previous").disabled = index === 0;
    byId("next").disabled = index === data.stages.length - 1;
    fill("stage", stageFacts(own, circuit));
    if (!circuit) return;

    const isChanged = stage.record?.reused < circuit.nodeCount;
    Object.assign(state, {
      circuit,
      outline: outlines[stage.circuit] ??= new Outline(circuit),
      unassumed: circuit.unassumed(),
      selected: circuit.find(state.selected?.number),
      ageOf: (node) => stage.before === null ? "" : isChanged && node.isNew ? "new" : "reused",
    });
    if (state.selected) state.outline.reveal(state.selected);
    fill("legend", legend(circuit, stage));
    recount();
    search();
    arrange();
  },

  visit(index) {
    const node = state.selected = state.circuit.nodes[index], { outline } = state, { top } = outline;
    if (!canvas.boxes.has(node)) {
      outline.reveal(node);
      arrange(outline.top === top && top);
    }
    canvas.follow(node);
  },

  open(index) {
    const node = state.selected = state.circuit.nodes[index];
    state.outline.open(node);
    arrange(node);
    canvas.follow(...state.outline.shown(node), node);
  },

  fold(index) {
    const node = state.selected = state.circuit.nodes[index];
    state.outline.fold(node);
    arrange(node);
  },

  reset() {
    state.outline.reset(state.circuit.root);
    canvas.chosenScale = null;
    arrange();
  },

  // Goes to the next node in which a variable shows.
  seek(variable) {
    const uses = state.circuit.uses(variable);
    if (uses.length > 0) actions.visit(uses[(uses.indexOf(state.selected) + 1) % uses.length].index);
  },

  assume(lit) {
    const { key, isShown } = variables[lit >> 1];
    if (state.counts.total === null || !isShown) return;
    if (assumptions.get(key) === (lit & 1)) assumptions.delete(key);
    else assumptions.set(key, lit & 1);
    recount();
  },

  forget() {
    assumptions.clear();
    recount();
  },
};

function act(name, argument) {
  if (state.circuit || name === "stage") actions[name](argument);
  if (state.circuit) paint();
}

const controls = {
  "previous": () => act("stage", state.index - 1),
  "next": () => act("stage", state.index + 1),
  "zoom-in": () => canvas.zoom(1.3),
  "zoom-out": () => canvas.zoom(1 / 1.3),
  "fit": () => canvas.fit(),
  "reset": () => act("reset"),
  "changes": () => canvas.element.classList.toggle("fading", byId("changes").checked),
  "theme": () => {
    const { style } = document.documentElement;
    const isDark = style.colorScheme ? style.colorScheme === "dark"
      : matchMedia("(prefers-color-scheme: dark)").matches;
    style.colorScheme = isDark ? "light" : "dark";
  },
};
for (const [id, control] of Object.entries(controls)) byId(id).addEventListener("click", control);

document.addEventListener("click", ({ target }) => {
  const [name, argument] = target.closest("[data-action]")?.dataset.action.split(" ") ?? [];
  if (name) act(name, Number(argument));
});

byId("search").addEventListener("input", () => {
  if (!state.circuit) return;
  search();
  paint();
});

byId("search").addEventListener("keydown", ({ key }) => {
  if (key !== "Enter" || !state.circuit) return;
  const node = state.circuit.find(nodeNumber(state.sought));
  if (node) act("visit", node.index);
  else if (state.matches.length > 0) act("seek", state.matches[0]);
});

const SHORTCUTS = {
  "[": "previous", "]": "next", "+": "zoom-in", "=": "zoom-in", "-": "zoom-out", "0": "fit", "Home": "reset",
};

document.addEventListener("keydown", (event) => {
  // Some keyboards need Alt for brackets.
  const isBracket = event.key === "[" || event.key === "]";
  if (event.metaKey || (event.ctrlKey || event.altKey) && !isBracket) return;
  if (event.key === "Escape" && state.circuit) {
    [byId("search").value, state.selected] = ["", null];
    search();
    paint();
    canvas.element.focus();
  } else if (event.target === byId("search")) {
    return;
  } else if (event.key === "/") {
    byId("search").select();
  } else if (Object.hasOwn(SHORTCUTS, event.key)) {
    controls[SHORTCUTS[event.key]]();
  } else if (!state.circuit || ![canvas.element, document.body].includes(event.target) || !steer(event)) {
    return;
  }
  event.preventDefault();
});

// The keys that act on the drawing. Returns whether it was one of them.
function steer({ key, shiftKey }) {
  const direction = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[key];
  const node = state.selected;
  if (direction && shiftKey) canvas.pan(-80 * direction[0], -80 * direction[1]);
  else if (direction) act("visit", (node ? canvas.neighbour(node, direction) : state.outline.top).index);
  else if (node && key === "Enter") isLiteral(node) ? act("assume", node.lit) : act("open", node.index);
  else if (node && key === "Backspace") act("fold", node.index);
  else return false;
  return true;
}

// Dragging pans, and two fingers zoom. A press that has not moved is a click.
const pointers = new Map();
let press = null;

canvas.element.addEventListener("pointerdown", (event) => {
  if (event.button !== 0) return;
  pointers.set(event.pointerId, [event.clientX, event.clientY]);
  press = { target: event.target, moved: pointers.size > 1 ? Infinity : 0 };
  canvas.element.setPointerCapture(event.pointerId);
});

canvas.element.addEventListener("pointermove", (event) => {
  const last = pointers.get(event.pointerId), now = [event.clientX, event.clientY];
  if (!last) return;
  const other = [...pointers.values()].find((point) => point !== last);
  const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
  pointers.set(event.pointerId, now);
  press.moved += distance(now, last);
  if (other) canvas.zoom(distance(now, other) / (distance(last, other) || 1), other);
  else canvas.pan(now[0] - last[0], now[1] - last[1]);
});

canvas.element.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));

canvas.element.addEventListener("pointerup", (event) => {
  if (!pointers.delete(event.pointerId) || press.moved > 5 || !state.circuit) return;
  const { target } = press, index = target.closest(".node")?.dataset.index;
  const node = state.selected = state.circuit.nodes[index];
  if (target.closest(".more")) actions.open(node.index);
  paint();
});

canvas.element.addEventListener("wheel", (event) => {
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
  canvas.zoom(Math.exp(-pixels / (event.ctrlKey ? 100 : 500)), [event.clientX, event.clientY]);
}, { passive: false });

addEventListener("resize", () => canvas.resized());

const subject = data.stages.flatMap((stage) => stage.given).find(([name]) => name === "file")?.[1];
byId("subject").textContent = subject ?? "";
document.title = classes(subject, subject && "·", "nnfc report");
fill("stages", data.stages.map(stageCard));
byId("trouble").textContent = [...new Set(data.stages.filter((it) => it.trouble).map(troubleText))].join("\n");
const firstShown = [data.stages.findLastIndex(isMaker), data.stages.length - 1].find((index) => index >= 0);
act("stage", firstShown);
