% Sequences of itemsets, on top of sequences.lp. The token -S-1 adds S to the element before it.
%   joins(N)         the last element of the prefix may lie at spot N
%   successor(S,U)   U is the next symbol after S

match(0,N) :- joins(N).
match(J+1,N) :- match(J,N), spot(R,N,S), at(J+1,-S-1).

% below(J,S): the symbol in slot J is less than S.
below(J,U) :- at(J,S), successor(S,U).
below(J,U) :- at(J,-S-1), successor(S,U).
below(J,U) :- below(J,S), successor(S,U).

:- at(J,T), J > 1, T < 0, not below(J-1,-T-1).

#defined joins/1. #defined successor/2.
