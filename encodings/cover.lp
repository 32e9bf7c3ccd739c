% What the cover must meet. The encoding of the pattern derives covered(R).
%   row(R,W,C)       row R stands for W records of class C; beyond 32 bits W and M are rounded up to a larger unit
%   min_support(M)
%   demand(D)        one option of D holds; final_demand(D) asks that only of solutions, not of open models
%   option(D,O)      the name of a sum in sums.lp

:- min_support(M), #sum { W,R : covered(R), row(R,W,_) } < M.

met(D) :- reaches(option(D,O)).
:- demand(D), not met(D).
:- final_demand(D), not met(D), not open.

#defined demand/1. #defined final_demand/1. #defined reaches/1. #defined open/0.
