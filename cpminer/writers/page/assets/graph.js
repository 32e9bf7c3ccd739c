// The best rules as a graph: what they start from on the left, a dot for each, and what they lead to on the right.

const GRAPH_RULES = 12;
const NODE_HEIGHT = 26;
const LETTER_WIDTH = 7.5;

/** The measure that the table is sorted by, or else the result's own. */
function graphMeasure() {
  return view.sort?.column.values ? view.sort.column : measureNamed(page.measure);
}

/** One pass over the rows that pass the filters. Ties go to the higher support. */
function bestRules() {
  const [byMeasure, bySupport] = [byMerit(graphMeasure()), byMerit(measureNamed("support"))];
  const compare = (a, b) => byMeasure(a, b) || bySupport(a, b) || a - b;
  let best = [];
  for (const row of view.shown) {
    if (best.length < GRAPH_RULES || compare(row, best.at(-1)) < 0)
      best = [...best, row].sort(compare).slice(0, GRAPH_RULES);
  }
  return best;
}

/** A node for each item, or where order matters for each whole side. Each lies near the middle of its rules. */
function nodesOf(side, rules) {
  const nodes = new Map();
  const isItemset = page.levels[0] === "itemset";
  rules.forEach((row, place) => {
    const symbols = symbolsOf(side, row);
    for (const held of isItemset ? symbols.map((symbol) => [symbol]) : [symbols]) {
      const name = isItemset ? page.symbols[held[0]] : spellSide(side, row);
      if (!nodes.has(name)) nodes.set(name, { name, symbol: held.length === 1 ? held[0] : null, places: [] });
      nodes.get(name).places.push(place);
    }
  });
  const middle = ({ places }) => places.reduce((sum, place) => sum + place) / places.length;
  return [...nodes.values()].sort((a, b) => middle(a) - middle(b));
}

function curve(x1, y1, x2, y2) {
  return `M${x1},${y1} C${(x1 + x2) / 2},${y1} ${(x1 + x2) / 2},${y2} ${x2},${y2}`;
}

/** The attributes that let the keyboard press a shape. */
function pressable(label, press) {
  const keydown = (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    press();
  };
  return { role: "button", tabindex: 0, "aria-label": label, click: press, keydown };
}

function drawGraph(rules, width) {
  const [measure, supports] = [graphMeasure(), measureNamed("support").values];
  const layers = sides.map((side) => nodesOf(side, rules));
  const height = NODE_HEIGHT * Math.max(rules.length, ...layers.map((nodes) => nodes.length));
  const level = (place, count) => NODE_HEIGHT + (height * (place + 0.5)) / count;
  const room = layers.map((nodes) => {
    return Math.min(0.3 * width, 16 + LETTER_WIDTH * Math.max(4, ...nodes.map(({ name }) => name.length)));
  });
  const edges = [room[0], width - room[1]];
  const centre = (edges[0] + edges[1]) / 2;
  const mostSupport = Math.max(1, ...rules.map((row) => supports[row]));

  const drawRule = (row, place) => {
    const y = level(place, rules.length);
    const links = layers.map((nodes, layer) =>
      nodes.map(({ places }, index) => {
        const path = curve(centre + (layer ? 30 : -30), y, edges[layer], level(index, nodes.length));
        return places.includes(place) && svg("path", { class: layer ? "second" : "first", d: path });
      }),
    );
    return svg(
      "g",
      { class: "rule", ...linkedTo(row), ...pressable(spellRow(row), () => pick(row)) },
      svg("title", {}, spellRow(row)),
      svg("g", { "stroke-width": 1 + 3 * Math.sqrt(supports[row] / mostSupport) }, links),
      svg("rect", { x: centre - 30, y: y - 10, width: 60, height: 20, rx: 10 }),
      svg("text", { x: centre, y, "text-anchor": "middle" }, spellNumber(measure, measure.values[row])),
    );
  };
  const drawLabel = (layer, y, text, attributes, title) => {
    const place = { x: edges[layer] + (layer ? 8 : -8), y, "text-anchor": layer ? "start" : "end" };
    return svg("text", { ...place, ...attributes }, title && svg("title", {}, title), text);
  };
  const drawNodes = (nodes, layer) =>
    nodes.map(({ name, symbol }, index) => {
      const [letters, fit] = [[...name], Math.round((room[layer] - 16) / LETTER_WIDTH)];
      const text = letters.length > fit ? `${letters.slice(0, fit - 1).join("")}…` : name;
      const action = symbol !== null && pressable(`Only rules with ${name}`, () => want(symbol, sides[layer]));
      return drawLabel(layer, level(index, nodes.length), text, { class: "node", ...action }, name);
    });
  const headings = sides.map((side, layer) => drawLabel(layer, 10, side.title, { class: "heading" }));
  headings.push(svg("text", { x: centre, y: 10, "text-anchor": "middle", class: "heading" }, measure.title));
  return svg("svg", { width, height: height + NODE_HEIGHT }, headings, rules.map(drawRule), layers.map(drawNodes));
}

function showGraph() {
  const [title, area] = [html("h2"), html("div", { class: "graph" })];
  const hint = "A thicker line is a rule with more support. The graph follows the filters and the sorted column.";
  const mark = markLinked(section("graph", title, area, html("p", { class: "muted hint" }, hint)));
  const draw = () => {
    const rules = bestRules();
    title.textContent = `The best ${counted(rules.length, "rule")} by ${graphMeasure().title.toLowerCase()}`;
    refill(area, rules.length > 0 && drawGraph(rules, area.clientWidth));
    mark();
  };
  on("rows", draw);
  onResize(area, draw);
}
