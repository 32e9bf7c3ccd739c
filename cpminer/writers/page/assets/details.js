// The picked row in words, and its example records.

const MOST_UNMARKED = 30; // symbols of one event

function inWords(row) {
  const value = (name) => measureNamed(name)?.values[row];
  const [support, confidence, lift] = ["support", "confidence", "lift"].map(value);
  const share = page.records ? ` of ${wholeNumbers.format(page.records)} (${percent(support / page.records)})` : "";
  const utility = measureNamed("utility");
  const worth = utility ? `, with a utility of ${spellNumber(utility, utility.values[row])}` : "";
  const sentence = `${ofOccurrences ? "Starts at" : "Found in"} ${counted(support, page.unit)}${share}${worth}.`;
  if (!(support && confidence && lift)) return sentence;
  const usual = Number((confidence / lift).toPrecision(12));
  const cases = Math.round(support / confidence);
  const where = ofOccurrences ? `occurs ${counted(cases, "time")}` : `is in ${counted(cases, "record")}`;
  return (
    `The If side ${where}, and the rule holds in ${wholeNumbers.format(support)} of them: ` +
    `${percent(confidence)}. Among all ${page.unit}s, ${percent(usual)} have the Then side.`
  );
}

function showEvent(symbols, marks) {
  let unmarked = 0;
  const parts = symbols.flatMap((symbol) => {
    if (marks?.has(symbol)) return html("mark", {}, showSymbol(symbol, marks.get(symbol) ? "second" : "first"));
    return ++unmarked > MOST_UNMARKED ? [] : showSymbol(symbol);
  });
  if (unmarked > MOST_UNMARKED) parts.push(showOmission(unmarked - MOST_UNMARKED));
  const isGroup = page.levels.includes("sequence") && parts.length > 1;
  return html(
    "span",
    { class: isGroup ? "group" : null },
    between(parts, () => " "),
  );
}

/** Where an occurrence lies in its sequence, and when. */
function spellPlace(positions, times) {
  const when = times ? `; at ${positions.map((position) => times[position]).join(", ")}` : "";
  return `, position${positions.length > 1 ? "s" : ""} ${positions.join(", ")}${when}`;
}

/** The page has only those stretches of a long record that lie around some match. */
function showRecord([number, matches]) {
  const { id, label, count, length, events, times } = page.examples.records[number];
  const marks = new Map();
  for (const [position, symbol, side] of matches)
    marks.set(position, (marks.get(position) ?? new Map()).set(symbol, side));
  const positions = Object.keys(events).map(Number);
  const isNear = (position) => matches.some(([at]) => Math.abs(at - position) <= page.examples.context);
  const parts = [];
  let next = 0;
  for (const position of length > page.examples.whole ? positions.filter(isNear) : positions) {
    if (position > next) parts.push(showOmission(position - next));
    parts.push(showEvent(events[position], marks.get(position)));
    next = position + 1;
  }
  if (length > next) parts.push(showOmission(length - next));
  const name = html(
    "div",
    { class: "muted" },
    ofOccurrences ? "Sequence " : "Record ",
    html("bdi", {}, id),
    label && [", class ", html("bdi", {}, label)],
    count > 1 && `, counted ${counted(count, "time")}`,
    ofOccurrences && spellPlace(positions.filter((position) => marks.has(position)), times),
  );
  return html(
    "li",
    {},
    name,
    between(parts, () => html("span", { class: "separator" }, " → ")),
  );
}

function showExamples(row) {
  if (!page.examples) {
    return html("p", { class: "muted hint" }, "This page holds no records. The option “examples” adds some.");
  }
  const examples = page.examples.rows[row];
  if (!examples) return html("p", { class: "muted hint" }, "The page has no example records for this row.");
  return (
    examples.length > 0 && [html("h3", {}, "For example"), html("ul", { id: "examples" }, examples.map(showRecord))]
  );
}

function describe(row) {
  if (page.kind === "comparison") {
    const known = measures.filter(({ values }) => !Number.isNaN(values[row]));
    const numbers = known.map((measure) => [measure.title, spellNumber(measure, measure.values[row])]);
    return [html("h2", {}, spellRow(row)), definitions([...page.remarks[row], ...numbers])];
  }
  const [first, second] = sides.map((side) => showSide(side, row, Infinity));
  return [
    html("h2", {}, second ? ["If ", first, " then ", second] : first),
    html("p", {}, inWords(row)),
    showExamples(row),
  ];
}

function showDetails() {
  const draw = () => section("details", view.picked !== null && describe(view.picked));
  on("rows", draw);
  on("pick", draw);
}
