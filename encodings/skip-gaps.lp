% Embeddings that jump from one matched position to the next. Facts as in sequences.lp.

match(1,N) :- spot(R,N,S), at(1,S), not too_far(N).
match(J+1,N) :- match(J,M), slot(J), slot(J+1), window(M,Lo,Hi), N = Lo..Hi, spot(R,N,S), at(J+1,S).
