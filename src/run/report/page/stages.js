// What the page says of each stage: its card at the top, and its facts at the side.

// A line of a card is cut after this many characters, and an answer is folded after this many lines.
const CARD_LENGTH = 36, ANSWER_LINES = 8;

const timeText = (seconds) => seconds < 1e-4 ? "< 0.1 ms"
  : seconds < 1 ? `${(1000 * seconds).toFixed(1)} ms` : `${seconds.toFixed(2)} s`;

// Whether the stage has made its circuit. A question and `load` only show the one that was current.
const isMaker = (stage) => stage.record?.nodes !== undefined;
const titleOf = (stage) => stage.title === "end" ? stage.trouble[0] : stage.title;
const troubleText = ({ trouble: [kind, why] }) => kind === "failed" ? `The run failed: ${why}` : `The run ${why}.`;

// The name of the class of circuits that has these properties.
function className(properties) {
  const has = (name) => properties.includes(name);
  const kind = has("decomposable") ? (has("deterministic") ? "d-DNNF" : "DNNF")
    : has("CNF") ? "CNF" : has("linkless") ? "linkless NNF" : "NNF";
  return classes(has("partial") && "partial", has("decomposable") && has("smooth") && "smooth", kind);
}

function circuitLines(stage) {
  const { nodes, nodeCount, properties, isWeighted } = data.circuits[stage.circuit];
  // Counting a large circuit waits until its stage is chosen.
  const isSmall = nodes.length * data.circuits.length < 500_000;
  const { total = null, weight = null } = isSmall ? circuitAt(stage.circuit).unassumed() : {};
  const amount = isWeighted ? weight !== null && `weight ${weightText(weight, 4)}`
    : total !== null && counted(total, "model", 6);
  const reused = stage.before !== null && `${Math.floor(100 * stage.record.reused / nodeCount)}% reused`;
  return [[className(properties), amount], [counted(nodeCount, "node"), reused]]
    .map((parts) => parts.filter(Boolean).join(" · "));
}

function stageCard(stage, index) {
  const cut = (line) => line.split("\n")[0].replace(new RegExp(`(?<=^.{${CARD_LENGTH}}).+`, "u"), "…");
  const given = stage.given.filter(([name]) => name !== "file").map((it) => it.join(" ").trim()).join(", ");
  const showsCircuit = stage.circuit !== null && stage.verdict === null && !stage.trouble;
  const lines = [...showsCircuit ? circuitLines(stage) : [], given, stage.verdict && `→ ${stage.verdict}`, stage.trouble?.[1]];
  const time = html("small", {}, stage.record ? timeText(stage.record.seconds) : "");
  const name = html("span", {}, html("b", {}, cut(titleOf(stage))), time);
  const card = button("stage", index, name, stage.trouble ? { class: "trouble" } : {});
  card.append(...lines.filter(Boolean).map((line) => html("small", {}, cut(line))));
  return card;
}

function answerFacts({ verdict, text }) {
  const lines = text.trimEnd().split("\n"), whole = html("pre", {}, text.trimEnd());
  const isLong = lines.length > ANSWER_LINES || text.length > 100 * ANSWER_LINES;
  return [
    verdict !== null && verdict !== whole.textContent && html("p", {}, html("b", { id: "verdict" }, verdict)),
    text && (isLong ? html("details", {}, html("summary", {}, "The whole answer"), whole) : whole),
  ];
}

function stageFacts(stage, circuit) {
  const { record, before } = stage, hasCircuit = stage.circuit !== null;
  const counters = Object.entries(record?.counters ?? {}).filter(([, count]) => count > 0)
    .map(([name, count]) => `${name.replaceAll(" ", "\u00a0")}:\u00a0${number(count)}`);
  return [
    html("h2", {}, titleOf(stage)),
    stage.about && html("p", {}, `${stage.about}.`),
    stage.given.length > 0 && facts(...stage.given.map(([name, value]) => [name, value || "yes"])),
    stage.trouble && html("pre", { class: "trouble" }, stage.trouble[1]),
    ...answerFacts(stage),
    facts(
      record && ["time", timeText(record.seconds)],
      hasCircuit && ["properties", circuit.properties.join(", ") || "none known"],
      hasCircuit && ["size", `${counted(circuit.nodeCount, "node")}, ${counted(circuit.edgeCount, "edge")}`],
      hasCircuit && ["variables", `${number(circuit.shown)} visible`],
      record?.open > 0 && ["open", `${number(record.open)} of the branches`],
      before !== null && ["nodes", `${number(record.nodes - record.reused)} new, ${number(record.reused)} reused, `,
        `${number(before - record.reused)} dropped`],
      counters.length > 0 && ["work", counters.join(", ")],
    ),
  ];
}
