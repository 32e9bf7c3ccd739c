% Reified matrix constraints: each implication C says that a sum over rows or items reaches a bound.
%   implication(C,X,Member,B)   it applies if X is a member, or with Member = 0 if it is none
%   term(C,Y,W)                 a member Y adds W; X and Y are item(I) or row(R)

is_member(item(I)) :- has(I).
is_member(row(R)) :- covered(R).
applies(C,B) :- implication(C,X,1,B), is_member(X).
applies(C,B) :- implication(C,X,0,B), not is_member(X).

:- applies(C,B), #sum { W,Y : term(C,Y,W), is_member(Y) } < B.

#defined implication/4. #defined term/3.
