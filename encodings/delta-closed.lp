% Delta-closed itemsets: each outside item is in less than P/Q of the cover. Other facts as in closed.lp.
%   share(P,Q)

:- share(P,Q), rival(I), not has(I),
   #sum { (Q-P)*W,R : covered(R), row(R,W,_); -Q*N,R,I : covered(R), missing(I,R,N) } >= 0.

#defined rival/1. #defined missing/3.
