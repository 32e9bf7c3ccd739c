"""Files that declare more than their cells: ARFF and Orange."""

import pytest

import cpminer as cm

pytestmark = pytest.mark.filterwarnings("error")
ARFF = "@attribute a {x,y}\n@attribute n numeric\n@attribute c {no,yes}\n@data\n"
ORANGE = "name\tsex\tage\tn\tsick\ns\tm f\tc\tc\td\nmeta\t\t\tweight\tclass\nann\tf\t30\t2\tno\nbob\t?\t40\t1\tyes\n"


@pytest.mark.parametrize(
    ("sparse", "dense"),
    [("{}", "x,0,no"), ("{1 2}", "x,2,no"), ("{0 ?, 2 yes}", "?,0,yes"), ("{0 y} {2}", "y,0,no, {2}")],
)
def test_a_sparse_row_equals_its_dense_twin(save, sparse, dense):
    assert list(cm.read_transactions(save(ARFF + sparse))) == list(cm.read_transactions(save(ARFF + dense))) != []


def test_sparse_baskets_point_to_onehot(save):
    path = save("".join(f"@attribute i{n} {{0,1}}\n" for n in range(9)) + "@data\n" + "{3 1}\n{0 1, 5 1}\n" * 4)
    with pytest.warns(cm.MiningWarning, match="leaves out is an item too.*--format onehot"):
        assert "i1=0" in cm.read_transactions(path)[0]
    assert list(cm.read_transactions(path, "onehot"))[:2] == [("i3",), ("i0", "i5")]


def test_weights_are_counts(save):
    data = cm.read_transactions(save(ARFF + "x,1,no,{1e14}\ny,1,no,{0}\ny,1,yes\n"), symbol="a", label_column="c")
    assert (list(data), data.labels, data.counts.tolist()) == ([("a=x",), ("a=y",)], ("no", "yes"), [10**14, 1])


def test_bad_weights_are_refused(save):
    with pytest.raises(cm.DataError, match=r'line 5: the weight "0.5" is not a whole number'):
        cm.read_transactions(save(ARFF + "x,1,no,{0.5}\n"))
    with pytest.raises(cm.DataError, match="line 6: the weight 1 differs from 2 on line 5"):
        cm.read_transactions(save(ARFF + "x,1,no,{2}\ny,1,no\n"), id="n")
    with pytest.raises(cm.DataError, match="have weights, which are their counts"):
        cm.read_transactions(save(ARFF + "x,1,no,{2}\n"), count_column="n")


@pytest.mark.parametrize(
    "text",
    [
        ORANGE,
        ORANGE.replace("\t", ","),
        ORANGE.replace("\n", "\n\n"),
        "Patients\n\n" + ORANGE,
        "mS#name,D#sex,age,w#n,cD#sick\nann,f,30,2,no\nbob,?,40,1,yes\n",
    ],
)
def test_the_header_of_orange(save, text):
    data = cm.read_transactions(save(text), cuts=1)
    assert (list(data), data.labels) == ([("age<=30", "sex=f"), ("age>30",)], ("no", "yes"))
    assert data.counts.tolist() == [2, 1]


def test_the_class_of_orange_may_be_an_item(save):
    data = cm.read_transactions(save(ORANGE), symbol="sex,sick")
    assert (data[0], data.labels) == (("sex=f", "sick=no"), None)


@pytest.mark.parametrize("flags", ["\t\n", ""])
def test_the_flags_of_orange_may_be_blank(save, flags):
    assert list(cm.read_transactions(save(f"a\tb\nd\td\n{flags}x\ty\n", "t.tab"))) == [("a=x", "b=y")]


def test_baskets_of_letters_are_not_of_orange(save):
    assert len(cm.read_transactions(save("a,b\nc,d\nc\na,c\n", "t.csv"))) == 4


def test_the_types_of_orange_may_be_blank(save):
    data = cm.read_transactions(save("a\tb\n\t\n\tclass\nx\ty\n"))
    assert (list(data), data.labels) == ([("a=x",)], ("y",))
