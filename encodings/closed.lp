% Closed itemsets: each outside item is missing from some covered record.
%   rival(I)         adding I may give a better itemset
%   missing(I,R,N)   N > 0 records of row R lack I

:- rival(I), not has(I), not covered(R) : missing(I,R,_).

#defined rival/1. #defined missing/3.
