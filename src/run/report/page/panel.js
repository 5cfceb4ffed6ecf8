// The parts of the page that are text. A button names its action, which `main.js` carries out.

// The most variables, parents or children that are listed.
const MAX_LISTED = 40;
// A formula of up to this many literals is written out, and not named by its number.
const MAX_INLINE = 24;

const button = (action, argument, text, attributes = {}) => (
  html("button", { "data-action": `${action} ${argument}`, ...attributes }, text)
);
const joined = (items, joint) => items.flatMap((item, at) => at > 0 ? [joint, item].flat() : item);

const nodeNumber = (text) => Number(text.match(/^#(\d+)$/)?.[1]);
const isMatch = ({ name }, text) => name.toLowerCase().includes(text.toLowerCase());

// A list of terms and their descriptions, without the rows that are false.
function facts(...rows) {
  const entry = ([term, ...description]) => [html("dt", {}, term), html("dd", {}, ...description)];
  return html("dl", {}, ...rows.filter(Boolean).flatMap(entry));
}

// A literal, as a button that assumes it where that has an effect.
function literalButton(lit, counts, text = literalText(lit)) {
  if (counts.total === null || !variables[lit >> 1].isShown) return text;
  const attributes = { "aria-pressed": counts.assumed.get(lit >> 1) === lit, title: `Assume ${literalText(lit)}` };
  return button("assume", lit, text, attributes);
}

function modelFacts(counts, unassumed) {
  const { circuit, total, assumed } = counts;
  if (total === null) {
    const reason = circuit.isCountable ? "This circuit is too large to be counted here: use nnfc count."
      : circuit.isNetwork ? "These clauses are the tables of a network. They are weighed once they are compiled."
      : "Models are counted once the circuit is a finished d-DNNF.";
    return [html("p", { class: "faint" }, reason)];
  }
  const lits = [...assumed.values()].map((lit) => literalButton(lit, counts));
  const free = circuit.free.filter((variable) => variables[variable].isShown).length;
  const faint = (text) => html("p", { class: "faint" }, text);
  return [
    ...counts.weight === null ? countFacts(counts, unassumed) : weightFacts(counts, unassumed),
    circuit.hasNegative && faint("A weight is negative, so this is not the weighted count: use nnfc count."),
    free > 0 && faint(`That is with ${counted(free, "free variable")}, which no node mentions.`),
    assumed.size > 0 ? facts(["assuming", ...joined([...lits, button("forget", 0, "Clear")], " ")])
      : faint("To assume a value, press true or false beside a variable below."),
  ];
}

function countFacts({ total, assumed }, unassumed) {
  return [
    html("b", { id: "count", title: total }, counted(total, "model", 15)),
    assumed.size > 0 && html("small", {}, ` of ${countText(unassumed.total, 15)}`),
    total >= 10n ** 15n && html("details", {}, html("summary", {}, "All digits"), `${total}`),
  ];
}

// The models of a network have its parameters in them, so their number says nothing.
function weightFacts({ circuit, total, weight, assumed }, unassumed) {
  const isShare = assumed.size > 0 && unassumed.weight > -Infinity && weightText(unassumed.weight) !== "1";
  return [
    html("b", { id: "count", title: weightText(weight, 10) }, `weight ${weightText(weight)}`),
    isShare && html("p", {}, `That is ${weightText(weight - unassumed.weight)} of the whole, ${weightText(unassumed.weight)}.`),
    !circuit.isNetwork && html("p", { class: "faint" }, `It is the sum over ${counted(total, "model", 15)}.`),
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
      !counts.circuit.isNetwork && ["count", own ? `${counted(own.count, "model", 15)} over ${counted(own.support, "variable")}`
        : "not known here"],
      ["parents", ...joined(parents, " ")],
    ),
    node.arity > 0 && html("p", {},
      button("open", node.index, "Open", outline.hidden(node).length > 0 ? {} : { disabled: "" }), " ",
      button("fold", node.index, "Fold", outline.shown(node).length > 0 ? {} : { disabled: "" })),
  ];
}

// What to say if no variable of `circuit` has `text` in its name.
function noMatch(text, circuit) {
  const wanted = nodeNumber(text);
  const where = circuit.isWhole ? "this circuit" : "the top of this circuit, which is all that the report holds";
  if (wanted) return circuit.find(wanted) ? `Press Enter to go to node ${text}.` : `There is no node ${text} in ${where}.`;
  if (!text) return `There is no variable in ${where}.`;
  const elsewhere = variables.some((variable) => isMatch(variable, text)) ? " One of another stage has." : "";
  return `No variable has “${text}” in its name in ${where}.${elsewhere}`;
}

function variableRows({ matches, counts, sought }) {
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
  if (rows.length === 0) rows.push(noMatch(sought, counts.circuit));
  return rows.map((it) => it instanceof Element ? it : html("li", { class: "faint" }, it));
}

function legend(circuit, stage) {
  const key = (style, sample, meaning) => html("li", {}, html("i", { class: style }, sample), meaning);
  const kinds = data.kinds.filter((kind) => circuit.kinds.has(kind) && kind.name !== "constant");
  return [
    ...kinds.flatMap(({ name, shape, tone, sample, meaning }) => [
      key(`${name} ${shape} ${tone}`, sample, meaning), name === "decision" && key("low", "", "x is false"),
    ]),
    circuit.isNetwork && key("box grey", "θ", "an entry of a table"),
    stage.before !== null && key("grey new", "\u00a0", "new"),
    stage.before !== null && key("plain", "\u00a0", "reused"),
    circuit.isFolded && key("plain", "…", "its other children"),
  ];
}

