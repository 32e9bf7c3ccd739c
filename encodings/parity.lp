% XOR constraints over the bits of the pattern's code. Eliminate first: the chains propagate one at a time.
%   sets_bit(P,T,B)   the token T in place P sets bit B
%   xor(X,K,B)        B is bit number K, from 1, of constraint X
%   parity(X,K,V)     the K bits of X add up to V, modulo 2

bit(B) :- added(P,T), sets_bit(P,T,B).
odd(X,K) :- xor(X,K,B), bit(B), not odd(X,K-1).
odd(X,K) :- xor(X,K,B), not bit(B), odd(X,K-1).

:- parity(X,K,1), not odd(X,K).
:- parity(X,K,0), odd(X,K).

#defined sets_bit/3. #defined xor/3. #defined parity/3.
