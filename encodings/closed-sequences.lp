% Closed sequences: each inserted symbol loses some covered record. Use with rivals.lp.

loses(K,Joins,S) :- insertion(K,Joins,S), holds_pattern(D), not keeps(K,Joins,S,D).

:- rival(K,Joins,S), not loses(K,Joins,S).
