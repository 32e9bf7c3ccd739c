// What was asked of which data, whether the answer is whole, and what the words mean.

function definitions(entries) {
  return html(
    "dl",
    {},
    entries.map(([term, text]) => html("div", {}, html("dt", {}, term), html("dd", {}, text))),
  );
}

function showTerms(terms) {
  const show = ([call, meaning]) => html("li", {}, meaning && [html("bdi", {}, meaning), " "], html("code", {}, call));
  return terms.length ? html("ul", { class: "terms" }, terms.map(show)) : "everything, with no constraint";
}

function showHeader() {
  const { status, terms, command } = page;
  const verdict = status && [html("strong", { class: status.is_good ? "good" : "bad" }, status.word), " ", status.text];
  const facts = [
    terms && ["Asked for", showTerms(terms)],
    ...page.facts,
    command && ["Command", html("code", {}, command)],
  ];
  section(
    "header",
    html("div", { class: "headline" }, html("h1", {}, page.title), status && html("p", { id: "status" }, verdict)),
    definitions(facts.filter(Boolean)),
    page.notes.length > 0 && html("p", { class: "note" }, page.notes.join("\n")),
  );
}

function showGlossary() {
  const signs = {
    itemset: ["a + b", "Both together, in no order."],
    sequence: ["a → b", "First a, and later b. Others may come between, unless the question limits that."],
    set: ["a | b", `The members of a set of patterns. A ${page.unit} counts if it holds any of them.`],
  };
  const record = ofOccurrences
    ? ["Position", "A place in a sequence, counted from 0. A pattern occurs once for each position at which it starts."]
    : ["Record", "One case in the data, such as a basket, a visit or a row. It is made of symbols."];
  const explained = measures.filter((measure) => measure.meaning).map((measure) => [measure.title, measure.meaning]);
  const basics = page.kind === "comparison" ? [] : [record, ...page.levels.map((level) => signs[level])];
  section("glossary", html("h2", {}, "What the words mean"), definitions([...basics, ...explained]));
}
