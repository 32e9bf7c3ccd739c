% Regular expressions, as automata that formulas.lp can require. Moves that lead nowhere are left out.
%   start(F,Q), accepting(F,Q), move(F,Q,C,Q')
%   column(F,T,C)    the token T makes the moves of column C
%   hopeful(F,Q)     from Q, what follows an open model can lead to acceptance

reads(F,J,C) :- at(J,T), column(F,T,C).
state(F,0,Q) :- start(F,Q).
state(F,J+1,Next) :- state(F,J,Q), reads(F,J+1,C), move(F,Q,C,Next).

true(F) :- state(F,J,Q), not filled(J+1), accepting(F,Q).
true(F) :- state(F,D,Q), slots(D), open, hopeful(F,Q).
