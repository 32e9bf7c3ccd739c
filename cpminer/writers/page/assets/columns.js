// The columns of numbers and of patterns, and how they are spelled.

const allRows = Array.from({ length: page.rows }, (_, row) => row);
const wholeNumbers = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const threeDigits = new Intl.NumberFormat("en-US", { minimumSignificantDigits: 3, maximumSignificantDigits: 3 });
const SEPARATORS = { set: "|", sequence: "→", itemset: "+" };
const ofOccurrences = page.unit === "position";
const MOST_PARTS = 60; // of one list in a row of the table

const measures = page.numbers.map((column) => {
  const values = Float64Array.from(column.values, (value) => (value === null ? NaN : Number(value)));
  const finite = values.filter(Number.isFinite).sort();
  const [low, high] = [finite[0] ?? 0, finite.at(-1) ?? 0];
  const leastPositive = finite.find((value) => value > 0) ?? 1;
  const digits = { minimumFractionDigits: column.decimals, maximumFractionDigits: column.decimals };
  const exactly = column.decimals ? new Intl.NumberFormat("en-US", digits) : null;
  return { ...column, values, low, high, leastPositive, exactly, isWhole: finite.every(Number.isInteger) };
});

function measureNamed(name) {
  return measures.find((measure) => measure.name === name);
}

function counted(number, noun) {
  return `${wholeNumbers.format(number)} ${noun}${number === 1 ? "" : "s"}`;
}

/** Only none is 0%, and only all is 100%. */
function percent(share) {
  if (share > 0 && share < 0.001) return `${Number((100 * share).toPrecision(1))}%`;
  return `${(share < 1 ? Math.min(100 * share, 99.9) : 100 * share).toFixed(1)}%`;
}

function spellNumber(measure, value) {
  const size = Math.abs(value);
  if (Number.isNaN(value)) return "–";
  if (size === Infinity) return value > 0 ? "∞" : "-∞";
  if (measure.form === "share") return percent(value);
  if (measure.form === "seconds") return value.toFixed(3);
  if (measure.exactly && size < 1e15) return measure.exactly.format(value);
  if (size >= 1e15 || (size && size < (measure.form === "tiny" ? 1e-3 : 1e-4))) return value.toExponential(1);
  return measure.isWhole || size >= 100 || !size ? wholeNumbers.format(value) : threeDigits.format(value);
}

/** Compares rows by a measure, best first. */
function byMerit({ values, smaller_is_better }) {
  return byValue(values, !smaller_is_better);
}

/** What is not known comes last either way. */
function byValue(values, isDescending) {
  const sign = isDescending ? -1 : 1;
  return (a, b) => sign * (values[a] - values[b]) || Number.isNaN(values[a]) - Number.isNaN(values[b]);
}

// A side is a column of patterns: its symbols, and for each level of lists the offsets into the next.
const sides = page.sides.map((side) => {
  const start = (row) => side.offsets.reduce((index, offsets) => offsets[index], row);
  return { ...side, starts: Int32Array.from({ length: page.rows + 1 }, (_, row) => start(row)) };
});

function symbolsOf(side, row) {
  return side.symbols.slice(side.starts[row], side.starts[row + 1]);
}

function holds(side, row, isWanted) {
  for (let at = side.starts[row]; at < side.starts[row + 1]; at++) if (isWanted(side.symbols[at])) return true;
  return false;
}

/** Compares rows alphabetically. */
function bySymbols({ symbols, starts }, isDescending) {
  const { compare } = new Intl.Collator("en", { numeric: true });
  const sorted = [...new Set(symbols)].sort((a, b) => compare(page.symbols[a], page.symbols[b]));
  const places = new Map(sorted.map((symbol, place) => [symbol, place]));
  const ranks = symbols.map((symbol) => places.get(symbol));
  const ascending = (a, b) => {
    let [i, j] = [starts[a], starts[b]];
    for (; i < starts[a + 1] && j < starts[b + 1]; i++, j++) if (ranks[i] !== ranks[j]) return ranks[i] - ranks[j];
    return starts[a + 1] - i - (starts[b + 1] - j);
  };
  return isDescending ? (a, b) => ascending(b, a) : ascending;
}

function partsOf(side, level, index) {
  const [start, stop] = side.offsets[level].slice(index, index + 2);
  return Array.from({ length: stop - start }, (_, part) => start + part);
}

function spellSide(side, index, level = 0) {
  if (level === page.levels.length) return page.symbols[side.symbols[index]];
  const parts = partsOf(side, level, index).map((part) => spellSide(side, part, level + 1));
  return parts.join(` ${SEPARATORS[page.levels[level]]} `);
}

function spellRow(row) {
  return sides.map((side) => spellSide(side, row)).join(page.kind === "rules" ? " ⇒ " : ", ");
}

function showSymbol(symbol, classes = "") {
  return html("bdi", { class: `symbol ${classes}` }, page.symbols[symbol]);
}

/** A list of the given level, with its separators. One within another is drawn as a group. */
function showList(parts, level) {
  const separator = () => html("span", { class: "separator" }, ` ${SEPARATORS[page.levels[level]]} `);
  return html("span", { class: level && parts.length > 1 ? "group" : null }, between(parts, separator));
}

function showSide(side, row, most = MOST_PARTS) {
  const isConsequent = page.kind === "rules" && side === sides[1];
  const show = (index, level) => {
    if (level === page.levels.length) return showSymbol(side.symbols[index], isConsequent ? "second" : "first");
    const parts = partsOf(side, level, index);
    const shown = parts.slice(0, most).map((part) => show(part, level + 1));
    return showList(parts.length > most ? [...shown, showOmission(parts.length - most)] : shown, level);
  };
  return show(row, 0);
}

function showOmission(number) {
  return html("span", { class: "muted" }, `(${wholeNumbers.format(number)} more)`);
}
