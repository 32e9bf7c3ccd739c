% Reified matrix constraints: each implication C says that a sum over rows or items is reached. Use with sums.lp.
%   implication(C,X,Member)   it applies if X, an item(I) or a row(R), is a member; or with Member = 0 if it is none

counted(item(I)) :- has(I).

:- implication(C,X,1), counted(X), not reaches(C).
:- implication(C,X,0), not counted(X), not reaches(C).
