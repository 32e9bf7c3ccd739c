% Sequences. Use with cover.lp, and with skip-gaps.lp or fill-gaps.lp, which derive match(J,N):
% slots 1 to J have an embedding that ends at spot N.
%   slots(D)           the pattern fills up to D slots
%   token(J,T)         slot J may hold T
%   spot(R,N,S)        row R has the symbol S at spot N; spots are numbered across rows
%   too_far(N)         slot 1 may not start an element at N
%   window(N,Lo,Hi)    after a match at N the next lies in Lo..Hi
%   may_be_empty       the slots follow a prefix, which is a pattern too
%   may_be_open        an open model fills all slots, and stands for a prefix of solutions

slot(1..D) :- slots(D).
{ at(J,T) : token(J,T) } 1 :- slot(J).
{ open } :- may_be_open, slots(D), filled(D).
#heuristic at(J,T) : token(J,T), slots(D). [D-J+1,true]

filled(J) :- at(J,_).
added(J,T) :- at(J,T).
alive(0,R) :- row(R,_,_).
alive(J,R) :- match(J,N), spot(R,N,S), slot(J).
alive(J,R) :- alive(J-1,R), slot(J), not filled(J).
occurs(R) :- alive(D,R), slots(D).
covered(R) :- occurs(R), not choosing_embeddings.

:- filled(J), J > 1, not filled(J-1).
:- not filled(1), not may_be_empty.
% Implied by the support of the whole pattern, but known much earlier.
:- min_support(M), slot(J), slot(J+1), #sum { W,R : alive(J,R), row(R,W,_) } < M.

#show at/2.
#show open/0.
#project at/2.
#project open/0.
#defined too_far/1. #defined may_be_empty/0. #defined may_be_open/0. #defined choosing_embeddings/0.
