% XOR constraints over the bits of code.lp. Eliminate first: the chains propagate one at a time.
% When hashing, this file is grounded once for each cell, with its number for _c.
%   cell(_c)            the constraints are in force
%   xor(_c,X,K,B)       B is bit number K, from 1, of constraint X
%   parity(_c,X,K,V)    the K bits of X add up to V, modulo 2

odd(_c,X,K) :- cell(_c), xor(_c,X,K,B), bit(B), not odd(_c,X,K-1).
odd(_c,X,K) :- cell(_c), xor(_c,X,K,B), not bit(B), odd(_c,X,K-1).

:- cell(_c), parity(_c,X,K,1), not odd(_c,X,K).
:- cell(_c), parity(_c,X,K,0), odd(_c,X,K).

#defined xor/4. #defined parity/4.
