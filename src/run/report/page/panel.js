// The parts of the page that are text. A button names its action, which `main.js` carries out.

// The most variables, parents or children that are listed.
const MAX_LISTED = 40;
// A formula of up to this many literals is written out, and not named by its number.
const MAX_INLINE = 24;

const button = (action, argument, text, attributes = {}) => (
  html("button", { "data-action": `${action} ${argument}`, ...attributes }, text)
);
const joined = (items, joint) => items.flatMap((item, at) => at > 0 ? [joint, item].flat() : item);
const timeText = (seconds) => seconds < 1e-4 ? "< 0.1 ms"
  : seconds < 1 ? `${(1000 * seconds).toFixed(1)} ms` : `${seconds.toFixed(2)} s`;

// A list of terms and their descriptions, without the rows that are false.
function facts(...rows) {
  const entry = ([term, ...description]) => [html("dt", {}, term), html("dd", {}, ...description)];
  return html("dl", {}, ...rows.filter(Boolean).flatMap(entry));
}

// The name of the class of circuits that has these properties.
function className(properties) {
  const has = (name) => properties.includes(name);
  const kind = has("decomposable") ? (has("deterministic") ? "d-DNNF" : "DNNF")
    : has("CNF") ? "CNF" : has("linkless") ? "linkless NNF" : "NNF";
  return classes(has("partial") && "partial", has("decomposable") && has("smooth") && "smooth", kind);
}

function stageCard(stage, index) {
  const lines = [];
  if (stage.circuit !== null) {
    // Counting a large circuit waits until its stage is chosen.
    const isSmall = data.circuits[stage.circuit].nodes.length * data.circuits.length < 500_000;
    const total = isSmall ? new Counts(circuitAt(stage.circuit), []).total : null;
    lines.push(className(stage.properties) + (total === null ? "" : ` · ${counted(total, "model", 6)}`));
    const reused = stage.before === null ? "" : ` · ${Math.floor(100 * stage.reused / stage.nodes)}% reused`;
    lines.push(counted(stage.nodes, "node") + reused);
  } else {
    lines.push(stage.remark.split("\n")[0].replace(/(?<=^.{24}).+/u, "…"));
  }
  const name = html("span", {}, html("b", {}, stage.name), html("small", {}, timeText(stage.seconds)));
  const card = button("stage", index, name);
  card.append(...lines.map((line) => html("small", {}, line)));
  return card;
}

function stageFacts(stage, circuit) {
  const { nodes, reused, before } = stage, hasCircuit = stage.circuit !== null;
  const counters = Object.entries(stage.counters).filter(([, count]) => count > 0)
    .map(([name, count]) => `${name.replaceAll(" ", "\u00a0")}:\u00a0${number(count)}`);
  return [
    html("h2", {}, stage.name),
    stage.about && html("p", {}, `${stage.about}.`),
    stage.remark && html("pre", {}, stage.remark),
    facts(
      ["time", timeText(stage.seconds)],
      hasCircuit && ["properties", stage.properties.join(", ") || "none known"],
      hasCircuit && ["size", `${counted(nodes, "node")}, ${counted(stage.edges, "edge")}`],
      hasCircuit && ["variables", `${number(circuit.visible)} visible`],
      stage.open > 0 && ["open", `${number(stage.open)} of the branches`],
      before !== null && ["nodes", `${number(nodes - reused)} new, ${number(reused)} reused, `,
        `${number(before - reused)} dropped`],
      counters.length > 0 && ["work", counters.join(", ")],
    ),
  ];
}

// A literal, as a button that assumes it where that has an effect.
function literalButton(lit, counts, text = literalText(lit)) {
  if (counts.total === null || variables[lit >> 1].isHidden) return text;
  const attributes = { "aria-pressed": counts.assumed.get(lit >> 1) === lit, title: `Assume ${literalText(lit)}` };
  return button("assume", lit, text, attributes);
}

function modelFacts(counts, unassumed) {
  const { circuit, total, assumed } = counts;
  if (total === null) {
    const reason = circuit.isCountable ? "This circuit is too large to be counted here: use nnfc count."
      : "Models are counted once the circuit is a finished d-DNNF.";
    return [html("p", { class: "faint" }, reason)];
  }
  const count = html("b", { id: "count", title: total }, counted(total, "model", 15));
  const lits = [...assumed.values()].map((lit) => literalButton(lit, counts));
  return [
    count,
    assumed.size > 0 && html("small", {}, ` of ${countText(unassumed.total, 15)}`),
    total >= 10n ** 15n && html("details", {}, html("summary", {}, "All digits"), `${total}`),
    circuit.free.length > 0 && html("p", { class: "faint" },
      `That is with ${counted(circuit.free.length, "free variable")}, which no node mentions.`),
    assumed.size > 0 ? facts(["assuming", ...joined([...lits, button("forget", 0, "Clear")], " ")])
      : html("p", { class: "faint" }, "Click a literal to assume it."),
    circuit.isWeighted && html("p", { class: "faint" }, "The weights are not used here."),
  ];
}

const nodeButton = (node) => button("visit", node.index, `#${node.number}`);

// The first few of `items` as `show` gives them, and how many of `count` are left.
function listed(items, count, show) {
  const rest = count - Math.min(items.length, MAX_LISTED);
  return [...items.slice(0, MAX_LISTED).map(show), ...rest > 0 ? [`${number(rest)} more`] : []];
}

// Whether `node` has up to `most` literals when it is written out.
function isShort(node, most) {
  const stack = [node];
  while (stack.length > 0 && stack.length <= most) {
    const { arity, children, kind } = stack.pop();
    if (arity > most || children.length < arity || kind.name === "open") return false;
    if (arity === 0) most--;
    stack.push(...children);
  }
  return stack.length === 0;
}

// What was searched for comes first, so that it is not cut off.
function formula(node, counts, found = new Set()) {
  if (isLiteral(node)) return [literalButton(node.lit, counts)];
  if (node.arity === 0) return [`${node.isConjunction}`];
  const most = isShort(node, MAX_INLINE) ? MAX_INLINE : 3;
  const operand = (child) => child.arity === 0 ? formula(child, counts)
    : isShort(child, most) ? ["(", ...formula(child, counts), ")"] : nodeButton(child);
  const isFound = (child) => isLiteral(child) && found.has(child.lit >> 1);
  const children = node.children.toSorted((a, b) => isFound(b) - isFound(a));
  return joined(listed(children, node.arity, operand), node.isConjunction ? " ∧ " : " ∨ ");
}

function nodeFacts(node, { counts, outline, found, ageOf }) {
  if (!node) return [html("p", { class: "faint" }, "Click a node for its formula, count and parents.")];
  const own = counts.of(node), variable = node.lit >= 0 && variables[node.lit >> 1];
  const meaning = node.kind.meaning.replaceAll(/\bx\b/g, () => variable ? variable.name : "x");
  const parents = listed(node.parents, node.parents.length, nodeButton);
  if (node === counts.circuit.root) parents.push("none: it is the root");
  else if (!counts.circuit.isWhole) parents.push("and perhaps others");
  return [
    html("h2", {}, `#${node.number} ${meaning}`, html("small", {}, ageOf(node) && ` · ${ageOf(node)}`)),
    html("p", { class: "formula" }, ...formula(node, counts, found)),
    facts(
      variable?.definition && [variable.name, `stands for ${variable.definition}`],
      ["count", own ? `${counted(own.count, "model", 15)} over ${counted(own.support, "variable")}`
        : "not known here"],
      ["parents", ...joined(parents, " ")],
    ),
    node.arity > 0 && html("p", {},
      button("open", node.index, "Open", outline.hidden(node).length > 0 ? {} : { disabled: "" }), " ",
      button("fold", node.index, "Fold", outline.shown(node).length > 0 ? {} : { disabled: "" })),
  ];
}

function variableRows(matches, counts) {
  const row = (variable) => {
    const { name, isHidden, definition } = variables[variable];
    const isFree = counts.circuit.literals.get(variable).length === 0;
    const remark = definition ? ` = ${definition}` : isHidden ? " hidden" : isFree ? " free" : "";
    const label = button("seek", variable, name, { title: "Go to its next use" });
    label.append(html("small", {}, remark));
    const choices = [0, 1].map((sign) => literalButton(2 * variable + sign, counts, `${!sign}`));
    return html("li", {}, label, ...choices.filter((choice) => choice instanceof Element));
  };
  const rows = listed(matches, matches.length, row);
  if (rows.length === 0) rows.push(counts.circuit.isWhole ? "No variable matches." : "None in the top matches.");
  return rows.map((it) => it instanceof Element ? it : html("li", { class: "faint" }, it));
}

function legend(circuit, stage) {
  const key = (style, sample, meaning) => html("li", {}, html("i", { class: style }, sample), meaning);
  const kinds = data.kinds.filter((kind) => circuit.kinds.has(kind) && kind.name !== "constant");
  return [
    ...kinds.flatMap(({ name, shape, tone, sample, meaning }) => [
      key(`${name} ${shape} ${tone}`, sample, meaning), name === "decision" && key("low", "", "x is false"),
    ]),
    stage.before !== null && key("grey new", "\u00a0", "new"),
    stage.before !== null && key("plain", "\u00a0", "reused"),
    circuit.isFolded && key("plain", "…", "its other children"),
  ];
}

