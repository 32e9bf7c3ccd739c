% Pattern sets. Use with cover.lp.
%   wanted(K)
%   member(M)        the pattern M may be chosen
%   covers(M,R)
%   exclusive(G,M)   at most one member of group G is chosen

K { in(M) : member(M) } K :- wanted(K).
#heuristic in(M) : member(M). [1,true]

covered(R) :- in(M), covers(M,R).
group(G) :- exclusive(G,_).

:- group(G), #count { M : in(M), exclusive(G,M) } > 1.

#show in/1.
#project in/1.
#defined exclusive/2.
