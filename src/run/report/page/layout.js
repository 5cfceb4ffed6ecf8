// Lays out what is unfolded, in the manner of nnfc's SVG drawings: boxes stand in rows, an arrow
// has a slot in each row that it passes, and it bends only between rows.

// `boxes` come children first, each with `width`, `height` and `arrows` of the form `{to, isLow}`.
// Gives each box its `x` and `y` and each arrow its `path`, and returns the size of it all.
function layOut(boxes, isSideways) {
  const [across, along] = isSideways ? ["height", "width"] : ["width", "height"];
  const rows = makeRows(boxes, across);
  untangle(rows);
  place(rows, isSideways ? 10 : 18);

  const slots = rows.flat(), least = Math.min(...slots.map((slot) => slot.x - slot.size / 2));
  for (const slot of slots) slot.x = Math.round(slot.x - least);
  let top = 0;
  const bands = rows.map((row) => {
    const depth = Math.max(...row.map((slot) => slot.box?.[along] ?? 0));
    const spans = row.flatMap((slot) => slot.below.map((end) => Math.abs(end.x - slot.x)));
    const band = [top, top + depth];
    top += depth + Math.min(32 + Math.max(0, ...spans) / 9, 110);
    return band;
  });
  const turn = (x, y) => isSideways ? [y, x] : [x, y];
  for (const box of boxes) {
    const { x, row } = box.slot;
    [box.x, box.y] = turn(x - box[across] / 2, bands[row][0]);
    for (const arrow of box.arrows) {
      let from = x;
      arrow.path = `M${turn(x, bands[row][0] + box[along])}`;
      for (const slot of arrow.slots) {
        const start = bands[slot.row - 1][1], end = bands[slot.row][0], middle = (start + end - 7) / 2;
        arrow.path += `L${turn(from, start)}C${turn(from, middle)} ${turn(slot.x, middle)}`;
        arrow.path += ` ${turn(slot.x, end - 7)}L${turn(slot.x, end)}`;
        from = slot.x;
      }
    }
  }
  return turn(Math.max(...slots.map((slot) => slot.x + slot.size / 2)), bands.at(-1)[1]);
}

// The slots of each row, in the order in which a walk from the top meets them.
function makeRows(boxes, across) {
  const newSlot = (row, size, box) => ({ row, size, box, x: 0, above: [], below: [] });
  for (const box of boxes) box.slot = newSlot(0, box[across], box);
  for (const { slot, arrows } of boxes.toReversed()) {
    for (const { to } of arrows) to.slot.row = Math.max(to.slot.row, slot.row + 1);
  }
  // A box moves down, with its own leaves, if that shortens more arrows than it lengthens.
  const parents = new Map();
  for (const { to } of boxes.flatMap((box) => box.arrows)) parents.set(to, (parents.get(to) ?? 0) + 1);
  for (const box of boxes) {
    const children = box.arrows.map(({ to }) => to);
    const others = children.filter((child) => child.arrows.length > 0 || parents.get(child) > 1);
    if (others.length <= (parents.get(box) ?? 0)) continue;
    box.slot.row = Math.min(...others.map((child) => child.slot.row)) - 1;
    for (const { slot } of children) slot.row = Math.max(slot.row, box.slot.row + 1);
  }
  // Arrows of one stroke run together on their way to one box.
  const passing = new Map();
  for (const box of boxes) {
    for (const arrow of box.arrows) {
      arrow.slots = [];
      for (let last = box.slot; last !== arrow.to.slot; last = arrow.slots.at(-1)) {
        const row = last.row + 1, key = `${arrow.to.node.index} ${arrow.isLow} ${row}`;
        const slot = row === arrow.to.slot.row ? arrow.to.slot : passing.get(key) ?? newSlot(row, 0);
        passing.set(key, slot);
        if (!last.below.includes(slot)) {
          last.below.push(slot);
          slot.above.push(last);
        }
        arrow.slots.push(slot);
      }
    }
  }
  const rows = [];
  for (const slot of bottomUp(boxes.at(-1).slot, (it) => it.below)) (rows[slot.row] ??= []).push(slot);
  return rows;
}

// Sorts the rows by the mean place of their neighbours, and keeps the order with the least crossings.
function untangle(rows) {
  const renumber = (row) => row.forEach((slot, place) => slot.place = place);
  let best, fewest = Infinity;
  rows.forEach(renumber);
  for (let sweep = 0; sweep < 8 && fewest > 0; sweep++) {
    let crossings = 0;
    for (const row of rows) {
      const ends = row.flatMap((slot) => slot.below.map((end) => end.place).sort((a, b) => a - b));
      ends.forEach((end, at) => {
        for (let before = 0; before < at; before++) crossings += ends[before] > end;
      });
    }
    if (crossings < fewest) [best, fewest] = [rows.map((row) => [...row]), crossings];
    for (const row of sweep % 2 ? rows.toReversed() : rows) {
      let mean = 0;
      for (const slot of row) {
        const others = sweep % 2 ? slot.below : slot.above;
        if (others.length > 0) mean = others.reduce((sum, it) => sum + it.place, 0) / others.length;
        slot.mean = mean;
      }
      renumber(row.sort((a, b) => a.mean - b.mean));
    }
    for (const row of [...rows, ...rows, ...rows]) swapNeighbours(row);
  }
  rows.splice(0, rows.length, ...best);
}

function swapNeighbours(row) {
  for (let place = 1; place < row.length; place++) {
    const left = row[place - 1], right = row[place];
    let gain = 0;
    for (const side of ["above", "below"]) {
      for (const a of left[side]) for (const b of right[side]) gain += Math.sign(a.place - b.place);
    }
    if (gain > 0) [row[place - 1], row[place], right.place, left.place] = [right, left, place - 1, place];
  }
}

// Lets the arrows pull the slots along their rows, and then centres each over what hangs from it.
function place(rows, gap) {
  // Slots that push each other move as one block. `wish` gives a position and its weight.
  const settle = (row, wish) => {
    const blocks = [];
    let edge = 0;
    for (const slot of row) {
      slot.packed = edge + slot.size / 2;
      edge += slot.size + gap;
      const [x, weight] = wish(slot);
      let block = { slots: [slot], shift: x - slot.packed, weight };
      while (blocks.at(-1)?.shift > block.shift) {
        const last = blocks.pop(), sum = last.weight + block.weight;
        last.shift = (last.shift * last.weight + block.shift * block.weight) / sum;
        last.weight = sum;
        last.slots.push(...block.slots);
        block = last;
      }
      blocks.push(block);
    }
    for (const { slots, shift } of blocks) for (const slot of slots) slot.x = slot.packed + shift;
  };
  const pulled = (slot) => {
    const others = [...slot.above, ...slot.below];
    const mean = others.reduce((sum, it) => sum + it.x, 0) / (others.length || 1);
    return [mean, (others.length || 1) * (slot.box ? 1 : 4)];
  };
  const centred = (slot) => {
    if (slot.below.length === 0) return [slot.x, 0.5];
    const xs = slot.below.map((it) => it.x);
    return [(Math.min(...xs) + Math.max(...xs)) / 2, slot.box ? 1 : 1000];
  };
  for (let sweep = 0; sweep < 40; sweep++) {
    for (const row of sweep % 2 ? rows.toReversed() : rows) settle(row, pulled);
  }
  for (const row of rows.toReversed()) settle(row, centred);
}

