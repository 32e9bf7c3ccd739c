% Numbers the members of a pattern set, which are 0, 1, 2, ..., for code.lp.
% earlier(M,J): J members before M are chosen.

earlier(0,0).
earlier(M+1,J) :- earlier(M,J), member(M), not in(M).
earlier(M+1,J+1) :- earlier(M,J), in(M), wanted(K), J+1 < K.

added(J+1,M) :- earlier(M,J), in(M).
