% The cover and the support, for users' rules.
%   record_in_row(N,R)   record number N is one of those in row R
%   units(R,W)           row R stands for W units
%   most_units(M,U)      there are M units, each of U records
%   support_bit(V)       V is a power of two, up to M

user_covered(N) :- covered(R), record_in_row(N,R).

% The support is guessed in binary and checked by one sum, since a sum for each value would ground to their product.
{ has_bit(V) } :- support_bit(V).
:- most_units(_,_), #sum { W,R : covered(R), units(R,W); -V,bit,V : has_bit(V) } != 0.
low_bits(1,0) :- most_units(_,_).
low_bits(2*V,N+V) :- low_bits(V,N), has_bit(V), most_units(M,_), N+V <= M.
low_bits(2*V,N) :- low_bits(V,N), support_bit(V), not has_bit(V).
user_support(N*U) :- low_bits(V,N), not support_bit(V), most_units(_,U).

#defined record_in_row/2. #defined support_bit/1. #defined units/2. #defined most_units/2.
