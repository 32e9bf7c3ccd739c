% The utility of an itemset, as a sum of sums.lp. A covered row gives the weight of row(R) to the given items, and
% that of sale(R,I) to each chosen one.

counted(sale(R,I)) :- term(utility,_,sale(R,I),_), covered(R), in(I).
