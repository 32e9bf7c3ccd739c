% The bits of the pattern's code, for parity.lp.
%   sets_bit(P,T,B)   the token T in place P sets bit B

bit(B) :- added(P,T), sets_bit(P,T,B).

#defined sets_bit/3.
