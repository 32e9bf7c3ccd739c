% Free itemsets: each item is, for some row, the only one that the row lacks.

lacks_two(R) :- row(R,_,_), #count { I : has(I), lacks(R,I) } >= 2.
needed(I) :- lacks(R,I), not lacks_two(R).

:- has(I), not needed(I).
