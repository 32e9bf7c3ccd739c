from itertools import pairwise

import pytest

import cpminer as cm
from tests.support.pieces import check_custom, cut_finely

BASKETS = cm.Transactions(["abcde", "acdf", "bef"])


@pytest.fixture(params=["whole", "split"])
def splitting(request, monkeypatch):
    if request.param == "split":
        cut_finely(monkeypatch)


@pytest.mark.usefixtures("splitting")
@pytest.mark.parametrize(
    "rules, predicate",
    [
        (':- has("a"), not has("e").', lambda p: "a" not in p or "e" in p),
        ("#const n = 2. :- size(N), N != n. #show has/1.", lambda p: len(p) == 2),
        (':- symbol(S), S > "d", not has(S).', lambda p: {"e", "f"} <= set(p)),
        ('{ pick(S) : has(S) }. :- not pick("a"), not pick("c").', lambda p: "a" in p or "c" in p),
        ('in(1;2). covered(0). open. -row :- has("a"). :- -row.  % naïve, #script', lambda p: "a" not in p),
    ],
)
def test_rules_over_items(rules, predicate):
    check_custom(BASKETS, cm.AspRules(rules), predicate, "asp")


@pytest.mark.usefixtures("splitting")
@pytest.mark.parametrize("variant", ["fill-gaps", "choice"])
def test_rules_see_the_whole_sequence(variant):
    rules = ':- at(P,S), at(P+1,S). :- not at(4,"c"), not at(0,"b"). :- size(N), N < 2. :- not has("a").'

    def predicate(p):
        return (p[4:5] == ("c",) or p[0] == "b") and all(a != b for a, b in pairwise(p)) and len(p) > 1 and "a" in p

    check_custom(cm.Sequences(["ababccb", "bca"]), cm.AspRules(rules), predicate, f"asp:{variant}")


@pytest.mark.usefixtures("splitting")
def test_positions_in_event_sequences_are_elements():
    def predicate(p):
        return "c" in (*p, ())[1] and sum(map(len, p)) == 4

    rules = cm.AspRules(':- not at(1,"c"). :- not size(4).')
    check_custom(cm.EventSequences([["ab", "abc", "bc"], ["c", "ab"]]), rules, predicate, "asp")


def test_rules_name_the_users_own_symbols():
    rules = cm.AspRules(r':- not has(7). :- has("naïve \"x\""). :- has((1,"b")).')
    check_custom(cm.Transactions([[7, "7", 'naïve "x"', (1, "b")]]), rules, lambda p: p in [(7,), (7, "7")], "asp")


@pytest.mark.parametrize(
    "rule, cause",
    [
        (":- has(.", "syntax error"),
        ("bad(X) :- not has(X).", "unsafe"),
        (":- has(é).", "'é' must be inside double quotes"),
        (':- has("é).', "lexer error"),
        ("#script (python)\nprint(1)\n#end.", "#script is not allowed"),
        ('#include "other.lp".', "#include is not allowed"),
        (":- has(@f(1)).", "@f needs a #script"),
        (":- &sum { 1 } > 0.", "theory atoms"),
        ("#minimize { 1 : has(S) }.", "only rules"),
        ("#program other.", "only rules"),
        ('has("a").', "has/1 is given"),
        ('{ has("a") : fine }.', "has/1 is given"),
        (':- at(0,"a").', "no positions"),
        (':- has("\0").', "not allowed"),
    ],
)
def test_bad_rules_are_refused_with_their_place(rule, cause, tmp_path):
    path = tmp_path / "mine.lp"
    path.write_text(f"% ünïcode\nfine.\n{rule}\n", "utf-8")
    with pytest.raises(cm.TaskError, match=rf"mine\.lp, line 3: .*{cause}"):
        cm.count(cm.Task(BASKETS, cm.AspRules(path)), jobs=1)


def test_a_constant_is_defined_once_across_all_rules():
    with pytest.raises(cm.TaskError, match="redefinition"):
        cm.count(cm.Task(BASKETS, cm.AspRules("#const n = 1."), cm.AspRules("#const n = 2.")), jobs=1)


@pytest.mark.parametrize(
    "rule, warning", [(':- hass("a").', "nothing derives hass/1"), (":- has(a).", 'is text in the data; write "a"')]
)
def test_likely_slips_earn_a_warning(rule, warning):
    with pytest.warns(cm.MiningWarning, match=warning):
        cm.count(cm.Task(BASKETS, cm.AspRules(rule)), jobs=1)
