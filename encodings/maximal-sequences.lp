% Maximal sequences: each inserted symbol keeps fewer than M records. Use with rivals.lp.
%   rival_support(M)

:- rival(K,Joins,S), rival_support(M), #sum { W,D : keeps(K,Joins,S,D), record(D,W,_) } >= M.

% Beyond 32 bits, sums.lp does the counting.
counted(keeps(K,Joins,S,D)) :- top(rival(K,Joins,S),_), keeps(K,Joins,S,D).
:- rival(K,Joins,S), reaches(rival(K,Joins,S)).

#defined rival_support/1. #defined top/2. #defined reaches/1.
