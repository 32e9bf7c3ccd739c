% Sums of any size. reaches(S): the weights of all that is counted add up to at least 0.
% Clingo's integers have 32 bits, so larger weights come as digits, which are added place by place.
%   term(S,P,Y,W)      Y has the digit W in place P; minus the bound is the weight of `one`
%   base(S,P,B)        of each place but the top(S,P)
%   carry_bit(S,P,V)   V is a power of two; together they make any carry out of place P
%   required_sum(S)

counted(one).
counted(row(R)) :- covered(R).

% Only the true carry leaves a digit in its place.
{ carry(S,P,V) } :- carry_bit(S,P,V).
:- base(S,P,B),
   not 0 <= #sum { W,Y : term(S,P,Y,W), counted(Y); V,in : carry(S,P-1,V); -B*V,out : carry(S,P,V) } < B.

reaches(S) :- top(S,P), #sum { W,Y : term(S,P,Y,W), counted(Y); V,in : carry(S,P-1,V) } >= 0.

:- required_sum(S), not reaches(S).

#defined term/4. #defined base/3. #defined carry_bit/3. #defined required_sum/1.
