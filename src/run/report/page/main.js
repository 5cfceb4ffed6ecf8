// The state of the page, and what each control does to it.

const canvas = new Canvas();
const outlines = [];
// By variable: the literal that is assumed. They last from stage to stage.
const assumptions = new Map();
const state = { index: 0, selected: null, matches: [], found: new Set() };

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
  fill("variables", variableRows(state.matches, state.counts));
  if (!focused.isConnected) {
    const successor = area?.querySelector(`[data-action="${action}"]:enabled`);
    (successor ?? canvas.element).focus({ preventScroll: true });
  }
}

function arrange(anchor) {
  const { outline, circuit } = state;
  const notices = [
    data.stages[state.index].circuit === null && "This stage makes no circuit, so the one before it is shown.",
    !circuit.isWhole && "This circuit is too large for the report, which holds only its top: " +
      `${number(circuit.nodes.length)} of ${counted(state.stage.nodes, "node")}.`,
    outline.top !== circuit.root && `The view begins at #${outline.top.number}. Reset goes back to the root.`,
    data.omitted > 0 && `The report ends before the last ${counted(data.omitted, "stage")}.`,
  ];
  byId("notice").textContent = classes(...notices);
  canvas.arrange(outline, state.unassumed, anchor);
  if (!canvas.boxes.has(state.selected)) state.selected = null;
}

function search() {
  const text = byId("search").value.trim().toLowerCase();
  const name = (variable) => variables[variable].name.toLowerCase();
  const matches = [...state.circuit.literals.keys()].filter((variable) => name(variable).includes(text));
  state.matches = matches.sort((a, b) => (name(b) === text) - (name(a) === text) || byPlace(a, b));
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

    const isChanged = stage.reused < stage.nodes;
    Object.assign(state, {
      stage, circuit,
      outline: outlines[stage.circuit] ??= new Outline(circuit),
      unassumed: circuit.counts ??= new Counts(circuit, []),
      selected: circuit.find(state.selected?.number),
      ageOf: (node) => stage.before === null ? "" : isChanged && node.isNew ? "new" : "reused",
    });
    canvas.element.classList.toggle("counting", state.unassumed.total !== null);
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
    arrange();
  },

  // Goes to the next node in which a variable shows.
  seek(variable) {
    const uses = state.circuit.uses(variable);
    if (uses.length > 0) actions.visit(uses[(uses.indexOf(state.selected) + 1) % uses.length].index);
  },

  assume(lit) {
    if (state.counts.total === null || variables[lit >> 1].isHidden) return;
    if (assumptions.get(lit >> 1) === lit) assumptions.delete(lit >> 1);
    else assumptions.set(lit >> 1, lit);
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

byId("search").addEventListener("keydown", ({ key, target }) => {
  if (key !== "Enter" || !state.circuit) return;
  const node = state.circuit.find(Number(target.value.trim().match(/^#(\d+)$/)?.[1]));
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
  const lit = node && isLiteral(node) ? node.lit : target.dataset.lit;
  if (target.closest(".more")) actions.open(node.index);
  else if (lit !== undefined) actions.assume(Number(lit));
  paint();
});

canvas.element.addEventListener("wheel", (event) => {
  event.preventDefault();
  const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
  canvas.zoom(Math.exp(-pixels / (event.ctrlKey ? 100 : 500)), [event.clientX, event.clientY]);
}, { passive: false });

addEventListener("resize", () => canvas.fit());

const subject = data.stages.find((stage) => stage.name === "input")?.remark;
byId("subject").textContent = subject ?? "";
document.title = classes(subject, subject && "·", "nnfc report");
fill("stages", data.stages.map(stageCard));
act("stage", Math.max(0, data.stages.findLastIndex((stage) => stage.circuit !== null)));
