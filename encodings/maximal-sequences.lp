% Maximal sequences: each inserted symbol keeps fewer than M records. Use with rivals.lp.
%   rival_support(M)

:- rival(K,Joins,S), rival_support(M), #sum { W,D : keeps(K,Joins,S,D), record(D,W,_) } >= M.
