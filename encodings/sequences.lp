% The cover of a sequence. Use with slots.lp, and with skip-gaps.lp or fill-gaps.lp, which derive match(J,N):
% slots 1 to J have an embedding that ends at spot N.
%   spot(R,N,S)        row R has the symbol S at spot N; spots are numbered across rows
%   too_far(N)         slot 1 may not start an element at N
%   window(N,Lo,Hi)    after a match at N the next may lie in Lo..Hi; forbidden steps cut a window in several

alive(0,R) :- row(R,_,_).
alive(J,R) :- match(J,N), spot(R,N,S), slot(J).
alive(J,R) :- alive(J-1,R), slot(J), not filled(J).
occurs(R) :- alive(D,R), slots(D).
covered(R) :- occurs(R), not choosing_embeddings.

% Implied by the support of the whole pattern, but known much earlier.
:- min_support(M), slot(J), slot(J+1), #sum { W,R : alive(J,R), row(R,W,_) } < M.

#defined too_far/1. #defined choosing_embeddings/0.
