% What the cover must meet. The encoding of the pattern derives covered(R).
%   row(R,W,C)       row R stands for W records of class C
%   min_support(M)
%   demand(D)        one option of D holds; final_demand(D) asks that only of solutions, not of open models
%   option(D,O,B)    the covered records, each weighing factor(D,O,C,F) by its class, add up to at least B

:- min_support(M), #sum { W,R : covered(R), row(R,W,_) } < M.

met(D) :- option(D,O,B), #sum { W*F,R : covered(R), row(R,W,C), factor(D,O,C,F) } >= B.
:- demand(D), not met(D).
:- final_demand(D), not met(D), not open.

#defined demand/1. #defined final_demand/1. #defined option/3. #defined factor/4. #defined open/0.
