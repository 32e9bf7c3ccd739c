% Maximal itemsets: each outside item is in fewer than M covered records. Other facts as in closed.lp.
%   rival_support(M)

holders(I,R,W-N) :- missing(I,R,N), row(R,W,_).
holders(I,R,W) :- rival(I), row(R,W,_), not missing(I,R,_).

:- rival_support(M), rival(I), not has(I), #sum { N,R : covered(R), holders(I,R,N) } >= M.

#defined rival/1. #defined missing/3.
