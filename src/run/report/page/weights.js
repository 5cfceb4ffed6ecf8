// Weighted counts, as decimal logarithms, so that nothing underflows. The two weights of each variable
// are divided by their sum. One that a branch lacks then weighs 1, and the sums come back in the end.

function logSum(a, b) {
  const most = Math.max(a, b);
  return most === -Infinity ? most : most + Math.log1p(10 ** (Math.min(a, b) - most)) / Math.LN10;
}

class Scale {
  constructor(circuit, assumed) {
    // By variable: what its two literals weigh after that division.
    this.shares = new Map();
    this.whole = circuit.multiplier;
    for (const variable of circuit.literals.keys()) {
      if (variables[variable].isHidden) continue;
      const both = [...circuit.weights.get(variable) ?? [0, 0]];
      if (assumed.has(variable)) both[1 - (assumed.get(variable) & 1)] = -Infinity;
      const sum = logSum(...both);
      this.shares.set(variable, both.map((weight) => sum === -Infinity ? 0 : weight - sum));
      this.whole += sum;
    }
  }

  // That of a d-DNNF, whose nodes come children first.
  ofCircuit(order) {
    const values = new Float64Array(order.length);
    for (const node of order) {
      let value = node.isConjunction ? 0 : -Infinity;
      if (isLiteral(node)) value = this.shares.get(node.lit >> 1)[node.lit & 1];
      for (const { index } of node.children) {
        value = node.isConjunction ? value + values[index] : logSum(value, values[index]);
      }
      values[node.index] = value;
    }
    return this.whole + values[0];
  }

  // That of a truth table, in which bit i of a row's number says whether `open[i]` is true.
  ofTable(rows, open) {
    let sum = -Infinity;
    for (let row = 0; row < rows.length; row++) {
      const share = (product, variable, at) => product + this.shares.get(variable)[row >> at & 1 ^ 1];
      if (rows.at(-1 - row) === "1") sum = logSum(sum, open.reduce(share, 0));
    }
    return this.whole + sum;
  }
}

function weightText(logarithm, digits = 6) {
  if (logarithm === -Infinity) return "0";
  if (Math.abs(logarithm) < 6) return `${Number((10 ** logarithm).toPrecision(digits))}`;
  const exponent = Math.floor(logarithm);
  const [mantissa, carry] = (10 ** (logarithm - exponent)).toExponential(digits - 1).split("e");
  return scientific(Number(mantissa), exponent + Number(carry));
}
