// The data of the report, unpacked. A literal is twice the number of its variable, plus one if it
// is negative.

const data = JSON.parse(document.getElementById("data").textContent);

// A box has room for so many characters of a name. Long names tend to differ at their end.
const NAME_LENGTH = 60;

function shortened(text) {
  const signs = [...text], half = NAME_LENGTH / 2;
  return signs.length > NAME_LENGTH ? `${signs.slice(0, half).join("")}…${signs.slice(-half).join("")}` : text;
}

// A variable is called by its `key` in every circuit that shows it, whatever its place there.
const variables = data.variables.map(([place, name, negative, isHidden, isShown, definition]) => {
  const key = negative ?? `¬${name}`;
  return { place, name, key, texts: [name, key].map(shortened), isHidden, isShown, definition };
});

const literalText = (lit) => variables[lit >> 1].texts[lit & 1];
const byPlace = (a, b) => variables[a].place - variables[b].place;
const isLiteral = (node) => node.lit >= 0 && node.arity === 0;

class Circuit {
  constructor({ nodes: numbers, ...facts }) {
    Object.assign(this, facts);
    // Weights come as decimal logarithms, and JSON has no infinity.
    const logarithm = (it) => it ?? -Infinity;
    this.multiplier = logarithm(facts.multiplier);
    this.weights = new Map(facts.weights.map(([variable, both]) => [variable, both.map(logarithm)]));
    this.nodes = [];
    for (let at = 0; at < numbers.length;) {
      const [number, kind, flags, lit, support, arity, low, kept] = numbers.slice(at, at += 8);
      this.nodes.push({
        index: this.nodes.length, number, kind: data.kinds[kind], isNew: (flags & 1) > 0,
        isConjunction: flags > 1, lit, support, arity, low,
        children: numbers.slice(at, at += kept), parents: [],
      });
    }
    // By variable: the nodes of its literals. Nodes come breadth first, so the first parent of
    // each is on a short way to the root.
    this.literals = new Map(this.free.map((variable) => [variable, []]));
    for (const node of this.nodes) {
      node.children = node.children.map((index) => this.nodes[index]);
      for (const child of node.children) child.parents.push(node);
      if (isLiteral(node)) {
        this.literals.set(node.lit >> 1, [...this.literals.get(node.lit >> 1) ?? [], node]);
      }
    }
    this.root = this.nodes[0];
    this.kinds = new Set(this.nodes.map((node) => node.kind));
  }

  unassumed() {
    return this.counts ??= new Counts(this, new Map());
  }

  find(number) {
    return this.nodes.find((node) => node.number === number);
  }

  // The nodes in which a variable shows: its literals, or the boxes that those are written into.
  uses(variable) {
    const literals = this.literals.get(variable) ?? [];
    if (!this.isFolded) return literals;
    return [...new Set(literals.flatMap((node) => node.parents))].sort((a, b) => a.index - b.index);
  }
}

const unpacked = [];
const circuitAt = (index) => unpacked[index] ??= new Circuit(data.circuits[index]);

// The nodes under `top`, children first. Null if there are more than `limit`.
function bottomUp(top, childrenOf = (node) => node.children, limit = Infinity) {
  const order = [], seen = new Set([top]), stack = [[top, childrenOf(top), 0]];
  while (stack.length > 0) {
    const frame = stack.at(-1), child = frame[1][frame[2]++];
    if (!child) {
      order.push(stack.pop()[0]);
    } else if (!seen.has(child)) {
      if (seen.add(child).size > limit) return null;
      stack.push([child, childrenOf(child), 0]);
    }
  }
  return order;
}

