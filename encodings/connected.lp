% Itemsets that are connected in each graph.
%   graph(G)
%   edge(G,I,J)   given in both directions

reached(G,I) :- graph(G), has(I), #count { J : has(J), J < I } = 0.
reached(G,J) :- reached(G,I), edge(G,I,J), has(J).

:- graph(G), has(I), not reached(G,I).

#defined edge/3.
