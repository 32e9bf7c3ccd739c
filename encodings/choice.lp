% The solver chooses one embedding in each covered row, from the last slot back. Use with fill-gaps.lp,
% and with --project unless `leftmost` is given.
% emb(R,J,N): in row R, slot J is matched at spot N.

choosing_embeddings.
{ emb(R,J,N) : eligible(R,J,N) } 1 :- row(R,_,_), slot(J).

opens(J) :- at(J,T), T >= 0.
eligible(R,J,N) :- match(J,N), spot(R,N,_), slot(J), not filled(J+1).
eligible(R,J-1,M) :- emb(R,J,N), J > 1, opens(J), spot(R,M,_), window(M,Lo,Hi), Lo <= N <= Hi, match(J-1,M).
eligible(R,J-1,N) :- emb(R,J,N), J > 1, not opens(J).
covered(R) :- emb(R,1,_).
covered(R) :- row(R,_,_), not filled(1).

% A choice rule may leave out a row that does hold the pattern, which would make the support too low.
:- occurs(R), not covered(R).
:- leftmost, emb(R,J,N), eligible(R,J,M), M < N.

#defined leftmost/0.
