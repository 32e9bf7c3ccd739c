"""Uses pages in headless Chromium, as a reader would. No test may leave a script error or a request behind."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

import cpminer as cm
from cpminer.comparison.rows import new_row
from cpminer.model.block import Block
from cpminer.model.matching import Matcher
from cpminer.writers.files import write_sheets
from cpminer.writers.sheet import Sheet
from cpminer.writers.text import spell_symbol
from tests.support.browser import Browser

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = [
    pytest.mark.skipif(not CHROMIUM or os.name != "posix", reason="needs chromium on PATH"),
    pytest.mark.xdist_group("browser"),
]
HOSTILE = [
    "</script><script>document.title = 'run'</script>",
    "<img src=x onerror=alert(1)>",
    "<!--<script>",
    "&amp; $content ${title}",
    "\u202eevil\n\x00\ud800",
    "__proto__",
    "שלום",
]


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    browser = Browser(CHROMIUM, tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture
def browser(chromium):
    chromium.problems.clear()
    yield chromium
    chromium.evaluate("new Promise(requestAnimationFrame)")
    assert chromium.problems == []


@pytest.fixture
def show(browser, tmp_path):
    def show(result, screen=(), **options):
        result.write(tmp_path / "page.html", **options)
        browser.open(tmp_path / "page.html", *screen)

    return show


@pytest.fixture(scope="module")
def itemsets():
    return cm.mine(cm.Task(cm.read_transactions(Path(__file__).parents[4] / "data/baskets.txt"), cm.MinSupport("5%")))


@pytest.fixture(scope="module")
def rules(itemsets):
    return cm.rules(itemsets, 0.5)


def table(browser, selector="tbody tr"):
    """The symbols in each cell that has any."""
    cells = "[...e.cells].map((cell) => [...cell.querySelectorAll('.symbol')].map((symbol) => symbol.textContent))"
    return [[tuple(cell) for cell in row if cell] for row in browser.each(selector, cells)]


def listed(rows):
    """As `table` gives the first page of them."""
    return [[row.antecedent, row.consequent] if isinstance(row, cm.Rule) else [row.symbols] for row in list(rows)[:15]]


def assert_shows(browser, rows, everything):
    assert 0 < len(rows) < len(everything)
    assert table(browser) == listed(rows)
    assert browser.text("#count").startswith(f"{len(rows):,} of {len(everything):,} ")


def field(label):
    return f"[aria-label={json.dumps(label)}]"


def ink(browser):
    return browser.each("canvas", "e.toDataURL()")


def test_it_opens_in_the_results_order_and_sorts(browser, show, itemsets):
    show(itemsets)
    assert table(browser) == listed(itemsets) != listed(itemsets.sorted())
    assert browser.text("#status").startswith("Complete") and "MinSupport('5%')" in browser.text("header")
    for heading, key, order in (
        ("Support", lambda pattern: -pattern.support, "descending"),
        ("Support", lambda pattern: pattern.support, "ascending"),
        ("Pattern", lambda pattern: pattern.symbols, "ascending"),
    ):
        browser.click("th button", heading)
        assert table(browser) == listed(sorted(itemsets, key=key))
        assert browser.each("th[aria-sort]", "[e.textContent, e.ariaSort]") == [[heading, order]]
    browser.click("#restore")
    browser.click("#next")
    assert table(browser) == listed(itemsets[15:])


def test_it_filters_by_symbol_and_by_measure(browser, show, rules):
    show(rules)
    browser.type("#search", "BU")
    assert_shows(browser, [rule for rule in rules if "butter" in rule.antecedent + rule.consequent], rules)
    browser.press("Enter")
    browser.each(".wanted select", "e.focus()")
    browser.press("ArrowDown", "ArrowDown")
    leading = [rule for rule in rules if "butter" in rule.consequent]
    assert_shows(browser, leading, rules)
    browser.type(field("Confidence, at least"), "80")
    assert_shows(browser, [rule for rule in leading if rule.confidence >= 0.8], rules)
    browser.each(".wanted select", "e.focus()")
    browser.press("ArrowDown")
    browser.type(field("Support, at most"), "20")
    others = [rule for rule in rules if "butter" not in rule.antecedent + rule.consequent]
    assert_shows(browser, [rule for rule in others if rule.confidence >= 0.8 and rule.support <= 20], rules)
    browser.type("#search", "nothing like it")
    assert table(browser) == [] and browser.each(".empty", "e.checkVisibility()") == [True]
    browser.click("#clear")
    assert table(browser) == listed(rules) and set(browser.each("input", "e.value")) == {""}


def test_the_chart_and_the_table_follow_each_other(browser, show, rules):
    show(rules)
    row = int(rules.measure("support").argmax())
    browser.click("th button", "Support")
    dot = browser.centre(".ring.picked")
    browser.click("#restore")
    assert row >= 15 and browser.centre(".ring.picked") != dot
    browser.drag(dot, dot)
    assert table(browser, "tr.picked") == listed([rules[row]])

    whole, middle = ink(browser), browser.centre(".plot")
    browser.drag(middle, (middle[0] - 400, middle[1] - 200))
    bounds = browser.each(".range input", "e.value")
    assert [bool(bound) for bound in bounds] == [False, True, True, False, False, False]
    kept = [rule for rule in rules if rule.support <= int(bounds[1]) and 100 * rule.confidence >= float(bounds[2])]
    assert_shows(browser, kept, rules)
    assert ink(browser) != whole
    for place in (0, 7, 14):  # the dots of rows that are left lie where the drag went
        browser.mouse("Moved", browser.centre(f"tbody tr:nth-child({place + 1})"))
        left, top = browser.centre(".ring.pointed")
        assert left <= middle[0] + 1 and top <= middle[1] + 1
    browser.drag(middle, middle, clicks=2)
    assert browser.text("#count") == f"{len(rules)} rules" and ink(browser) == whole


def test_the_graph_has_the_best_rules_that_are_shown(browser, show, rules):
    def drawn():
        return browser.each(".rule", "Number(e.dataset.row)")

    show(rules)
    assert drawn() == list(range(12))
    browser.click("th button", "Lift")
    best = sorted(range(len(rules)), key=lambda row: (-rules[row].lift, -rules[row].support))
    assert drawn() == best[:12]
    assert len(browser.texts(".rule path")) == sum(len(r.antecedent + r.consequent) for r in rules[best[:12]])
    browser.click(f'.rule[data-row="{best[3]}"] rect')
    assert table(browser, "tr.picked") == listed([rules[best[3]]])
    item = browser.texts(".node title")[0]
    browser.click(".node")
    assert drawn() == [row for row in best if item in rules[row].antecedent][:12] != best[:12]


def test_the_keyboard_sorts_and_moves_through_all_rows(browser, show, itemsets):
    show(itemsets)
    browser.each("th:last-child button", "e.focus()")
    browser.press("Enter", "Tab", "PageDown", "ArrowDown")
    ordered = sorted(itemsets, key=lambda pattern: -len(pattern))
    assert table(browser, "tr.picked:focus") == listed([ordered[16]])
    browser.press("End")
    assert table(browser, "tr.picked:focus") == listed(ordered[-1:])
    assert browser.text("#details p:not(.hint)").startswith(f"Found in {ordered[-1].support} records of 300")


def test_examples_mark_the_match_and_shorten_long_records(browser, show):
    data = cm.Sequences(["bab", "x" * 50 + "a" + "y" * 20 + "b"], ids=["short", "long"])
    show(cm.rules(cm.Task(data, cm.MinSupport(2))), examples=2)
    part = "part.closest('mark') ? `[${part.textContent}]` : part.textContent"
    spelled = f"[...e.querySelectorAll('.symbol, span.muted')].map((part) => {part}).join('')"
    assert browser.each("#examples li", spelled) == ["b[a][b]", "(47 more)xxx[a]yyy(14 more)yyy[b]"]
    assert browser.texts("#examples li:last-child div") == ["Record long"]


@pytest.mark.parametrize("kind", ["patterns", "rules"])
def test_symbols_stay_text(kind, browser, show):
    data = cm.Transactions([HOSTILE] * 7, labels=HOSTILE, ids=HOSTILE)
    found = cm.mine(cm.Task(data, cm.MinSize(7), cm.Excludes(HOSTILE[1]) | cm.MinSize(1)))
    show(cm.rules(found) if kind == "rules" else found, examples=7)
    spelled = set(map(spell_symbol, HOSTILE))
    assert set(browser.texts("#examples .symbol")) == set(browser.texts("tbody .symbol")) == spelled
    assert browser.each("script, img", "e.type") == ["application/json", "module"]
    assert not {"\u202e", "\x00"} & set(browser.text("main") + browser.text("header"))
    browser.type("#search", "<IMG")
    browser.press("Enter")
    assert browser.texts(".wanted .symbol") == [spell_symbol(HOSTILE[1])]
    assert browser.evaluate("document.title") == browser.text("h1")


def test_the_policy_stops_other_scripts_and_requests(browser, show, itemsets, tmp_path):
    show(itemsets)
    page = tmp_path / "page.html"
    page.write_text(page.read_text().replace("<main>", "<script>window.ran = 1</script><img src=other.png><main>"))
    browser.open(page)
    assert browser.evaluate("window.ran") is None and table(browser) == listed(itemsets)
    reports = [problem["params"]["entry"]["text"] for problem in browser.problems if "entry" in problem["params"]]
    assert len(reports) == 2 and all("Content Security Policy" in report for report in reports)
    browser.problems.clear()


def test_fifty_thousand_rows_need_few_elements(browser, tmp_path):
    supports = np.random.default_rng(0).permutation(60_000) + 1
    block = Block(np.arange(60_000, dtype=np.int32) % 3, np.arange(60_001), supports)
    write_sheets(
        [Sheet({"pattern": block}, {"support": supports})], Matcher(cm.Transactions(["abc"])), tmp_path / "a.html"
    )
    browser.open(tmp_path / "a.html")
    assert "leaves out the other 10,000, which have 10,001 or less" in browser.text(".note")
    browser.click("th button", "Support")
    browser.type(field("Support, at most"), "30000")
    assert browser.text("#count") == "20,000 of 50,000 patterns"
    assert browser.texts("tbody td:nth-child(2) > :first-child")[:2] == ["30,000", "29,999"]
    assert len(browser.texts("body *")) < 500


def test_odd_numbers_are_spelled_sorted_and_drawn(browser, tmp_path):
    numbers = {"support": [0, 2, 1, 1], "p_value": [1.0, 3.2e-120, 0.0, 0.04], "growth": [np.nan, np.inf, 0.5, 1234.5]}
    sheet = Sheet(
        {"pattern": Block.of([[0], [1], [2], [3]], numbers["support"])}, {n: np.array(v) for n, v in numbers.items()}
    )
    write_sheets([sheet], Matcher(cm.Transactions(["abcd", "b"])), tmp_path / "a.html")
    browser.open(tmp_path / "a.html")
    browser.click("th button", "p-value")
    assert browser.texts("tbody td:nth-child(3)") == ["0", "3.2e-120", "0.0400", "1.00"]
    browser.click("th button", "Growth")
    assert browser.texts("tbody td:nth-child(4)") == ["∞", "1,235", "0.500", "\N{EN DASH}"]
    browser.each(field("Up"), "e.focus()")
    browser.press("Home", "ArrowDown")
    assert "p-value is on a log scale" in browser.text("#chart .hint")


def test_a_share_stands_beside_its_count(browser, tmp_path):
    numbers = {"support": [3, 1], "share": [0.75, 0.25], "count[<b>]": [1, 0], "share[<b>]": [0.5, 0.0]}
    sheet = Sheet({"pattern": Block.of([[0], [1]], [3, 1])}, {name: np.array(each) for name, each in numbers.items()})
    write_sheets([sheet], Matcher(cm.Transactions(list("aaab"))), tmp_path / "a.html")
    browser.open(tmp_path / "a.html")
    assert browser.texts("th") == ["Pattern", "Support", "Class <b>", "Size"]
    assert browser.texts("tr.picked .number span") == ["3", "75.0%", "1", "50.0%", "1"]


def test_nested_and_empty_results(browser, show):
    task = cm.Task(cm.EventSequences([["ab", "c"]] * 2), cm.MinSize(3))
    show(cm.mine(task, "sat"), examples=1)
    assert browser.texts("tbody td:first-child") == ["a + b → c"] and browser.texts("tbody .group") == ["a + b"]
    show(cm.mine(cm.PatternSets(cm.Task(cm.Transactions(["ab", "cd"]), cm.MinSize(2)), 2), "sat"))
    assert browser.texts("tbody td:first-child") == ["a + b | c + d"]
    show(cm.mine(task, "sat", timeout=0))
    assert (browser.text("h1"), browser.text("#status strong")) == ("0 patterns", "Incomplete")


def test_a_narrow_dark_screen_needs_no_scrolling_sideways(browser, show, rules):
    def brightness(style):
        return browser.each("#table", f"Number(getComputedStyle(e).{style}.match(/\\d+/)[0])")[0]

    show(rules, (360, 700, "dark"), examples=2)
    assert browser.each("html", "e.scrollWidth - e.clientWidth") == [0]
    assert brightness("backgroundColor") < 60 and brightness("color") > 200


def test_an_experiment_has_bars_that_follow_its_table(browser, show):
    def row(task, backend, seconds, status="done"):
        names = {"task": task, "contestant": backend, "repeat": 0, "digest": "0"}
        return new_row(backend, 2**2000, status, {"seconds": seconds}, None, names)

    show(
        cm.Experiment(
            [row(HOSTILE[0], "sat", 1), row(HOSTILE[0], "asp", 4, "timeout"), row("b", "sat", 2), row("b", "asp", 3)]
        )
    )
    assert browser.text("#status strong") == "Incomplete" and browser.texts(".bars h3") == [HOSTILE[0], "b"]
    assert browser.each(".bar", "e.style.width") == ["25%", "100%", "50%", "75%"]
    browser.click(".bar.unfinished")
    assert table(browser, "tr.picked") == [[(HOSTILE[0],), ("asp",), ("timed out",)]]
    browser.type("#search", "sat")
    assert browser.each(".bar", "e.style.width") == ["50%", "100%"]


def test_an_occurrence_is_named_by_its_sequence_positions_and_times(browser, show):
    log = cm.Sequences(["xaxb"], ids=["web"], times=[[0, 5, 6, 9]], counts=[2], utilities=[[1, 600.25, 1, 0.5]])
    show(cm.mine(cm.Task(log.occurrences(), cm.Regex("a b")), "sat"), examples=1)
    assert browser.text("#details p") == "Starts at 2 positions of 8 (25.0%), with a utility of 1,201.50."
    assert browser.text("#examples div") == "Sequence web, counted 2 times, positions 1, 3; at 5, 9"
    assert "record" not in browser.text("#glossary").lower()
