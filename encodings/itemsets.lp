% Itemsets. Use with cover.lp.
%   item(I)      I may be chosen
%   given(I)     I is in the itemset already
%   lacks(R,I)   the records of row R lack I
%   infrequent(I,J), infrequent(I,J,K)   optional: too few records have all these items

{ in(I) : item(I) }.
#heuristic in(I) : item(I). [1,true]

has(I) :- in(I).
has(I) :- given(I).
added(I,I) :- in(I).
covered(R) :- row(R,_,_), not has(I) : lacks(R,I).

:- not has(_).
% Implied by the support, but known without counting.
:- infrequent(I,J), in(I), in(J).
:- infrequent(I,J,K), in(I), in(J), in(K).

#show in/1.
#project in/1.
#defined given/1. #defined lacks/2. #defined infrequent/2. #defined infrequent/3.
