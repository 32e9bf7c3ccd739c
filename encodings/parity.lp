% XOR constraints over the bits of code.lp. Eliminate first: the chains propagate one at a time.
% When hashing, this file is grounded once for each cell, with its number for c.
%   cell(c)             the constraints are in force
%   xor(c,X,K,B)        B is bit number K, from 1, of constraint X
%   parity(c,X,K,V)     the K bits of X add up to V, modulo 2

odd(c,X,K) :- cell(c), xor(c,X,K,B), bit(B), not odd(c,X,K-1).
odd(c,X,K) :- cell(c), xor(c,X,K,B), not bit(B), odd(c,X,K-1).

:- cell(c), parity(c,X,K,1), not odd(c,X,K).
:- cell(c), parity(c,X,K,0), odd(c,X,K).

#defined xor/4. #defined parity/4.
