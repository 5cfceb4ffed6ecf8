// Exact model counts under assumptions, which map the keys of variables to 0 for true and 1 for
// false. The count of a node is over the variables that it mentions; the total is over all visible ones.

// What is no d-DNNF is counted by its truth table, up to this size.
const TABLE_VARIABLES = 16, TABLE_NODES = 2000;

function ones(bits) {
  let count = 0;
  for (; bits !== 0; bits &= bits - 1) count++;
  return count;
}

class Counts {
  constructor(circuit, assumptions) {
    this.circuit = circuit;
    // By variable: the literal that is assumed.
    this.assumed = new Map();
    for (const variable of assumptions.size > 0 ? circuit.literals.keys() : []) {
      const { key, isShown } = variables[variable];
      if (isShown && assumptions.has(key)) this.assumed.set(variable, 2 * variable + assumptions.get(key));
    }
    // Both are null if they are not known. The weight is a decimal logarithm.
    this.total = this.weight = null;
    const scale = circuit.isWeighted && !circuit.hasNegative ? new Scale(circuit, this.assumed) : null;
    if (circuit.isWhole && circuit.isCountable) {
      this.#fold();
      const { root, visible } = circuit;
      this.total = (this.values[0] << BigInt(visible - root.support)) >> BigInt(this.assumed.size);
      this.weight = scale?.ofCircuit(circuit.order) ?? null;
    } else if (circuit.isWhole) {
      const table = this.#tabulate(circuit.root, true);
      const free = circuit.free.filter((variable) => !this.assumed.has(variable));
      this.total = table && table.count << BigInt(free.length);
      this.weight = (table && scale?.ofTable(table.rows, table.open)) ?? null;
    }
  }

  // The count of `node` and the number of its variables, or null.
  of(node) {
    if (!this.values) return this.#tabulate(node, false);
    const count = this.values[node.index] >> BigInt(this.mentioned[node.index]);
    return { count, support: node.support };
  }

  // An assumed literal weighs 2 and its negation 0. Every variable that a branch lacks then
  // doubles its value, assumed or not, and each assumption is divided out once in the end.
  #fold() {
    const order = this.circuit.order ??= bottomUp(this.circuit.root);
    const values = this.values = new Array(order.length);
    for (const node of order) {
      let value = node.isConjunction ? 1n : 0n;
      if (isLiteral(node) && this.assumed.has(node.lit >> 1)) {
        value = this.assumed.get(node.lit >> 1) === node.lit ? 2n : 0n;
      }
      for (const child of node.children) {
        const below = values[child.index];
        if (!node.isConjunction) value += below << BigInt(node.support - child.support);
        else if (below !== 1n) value *= below;
      }
      values[node.index] = value;
    }
    // How many assumed variables each node mentions, found for 32 of them at a time.
    this.mentioned = new Uint32Array(order.length);
    for (const waiting = [...this.assumed.keys()]; waiting.length > 0;) {
      const masks = new Int32Array(order.length);
      waiting.splice(0, 32).forEach((variable, bit) => {
        for (const node of this.circuit.literals.get(variable)) masks[node.index] = 1 << bit;
      });
      for (const node of order) {
        for (const child of node.children) masks[node.index] |= masks[child.index];
        this.mentioned[node.index] += ones(masks[node.index]);
      }
    }
  }

  // With `projects`, assignments that differ only in hidden variables are one model.
  #tabulate(top, projects) {
    const order = bottomUp(top, undefined, TABLE_NODES);
    // That a finite-domain variable has just one value is not written in such a circuit.
    if (!order || this.circuit.hasDomains) return null;
    if (order.some((node) => node.children.length < node.arity)) return null;
    const support = [...new Set(order.filter(isLiteral).map((node) => node.lit >> 1))];
    if (support.length > TABLE_VARIABLES) return null;
    const open = support.filter((variable) => !this.assumed.has(variable));
    open.sort((a, b) => variables[a].isHidden - variables[b].isHidden);
    const rows = (count) => (1n << (1n << BigInt(count))) - 1n, all = rows(open.length);
    const columns = open.map((_, at) => all / (rows(at) + 2n));
    const tables = new Map();
    for (const node of order) {
      let table = node.isConjunction ? all : 0n;
      if (isLiteral(node)) {
        const column = columns[open.indexOf(node.lit >> 1)];
        if (column === undefined) table = this.assumed.get(node.lit >> 1) === node.lit ? all : 0n;
        else table = node.lit & 1 ? column : all ^ column;
      }
      for (const child of node.children) {
        table = node.isConjunction ? table & tables.get(child) : table | tables.get(child);
      }
      tables.set(node, table);
    }
    let table = tables.get(top);
    for (let at = open.length - 1; projects && variables[open[at]]?.isHidden; at--) {
      table = (table | table >> (1n << BigInt(at))) & rows(at);
    }
    const bits = table.toString(2), count = BigInt(bits.replaceAll("0", "").length);
    return { count, support: support.length, rows: bits, open: open.filter((it) => !variables[it].isHidden) };
  }
}

const number = (count) => count.toLocaleString("en");

const scientific = (mantissa, exponent) => (
  `${mantissa} × 10${[...`${exponent}`].map((digit) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[digit] ?? "⁻").join("")}`
);

// A count for reading: exact up to `digits` digits, and rounded past that.
function countText(count, digits = 6) {
  const text = count.toString();
  if (text.length <= digits) return number(count);
  const [mantissa, carry] = Number(`${text[0]}.${text.slice(1, 12)}`).toExponential(2).split("e");
  return scientific(mantissa, text.length - 1 + Number(carry));
}

const counted = (count, noun, digits = 12) => (
  `${countText(BigInt(count), digits)} ${noun}${count == 1 ? "" : "s"}`
);

