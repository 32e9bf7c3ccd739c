% Embeddings that carry the matched prefix forward, spot by spot. Facts as in sequences.lp.
% carried(J,N,Hi): slot J may match at N, and at each later spot up to Hi.

carried(J+1,Lo,Hi) :- match(J,M), slot(J), slot(J+1), window(M,Lo,Hi).
carried(J,N+1,Hi) :- carried(J,N,Hi), N < Hi.

match(1,N) :- spot(R,N,S), at(1,S), not too_far(N).
match(J,N) :- carried(J,N,Hi), spot(R,N,S), at(J,S).
