% Each outside item next to the itemset is missing from some covered record. Other facts as in closed.lp.
%   neighbour(I,J)   the rival I lies next to J

bordering(I) :- neighbour(I,J), has(J), not has(I).

:- bordering(I), not covered(R) : missing(I,R,_).

#defined neighbour/2. #defined missing/3.
