% The pattern of a sequence task. Use with cover.lp, and with sequences.lp or pairs.lp.
%   slots(D)           the pattern fills up to D slots
%   token(J,T)         slot J may hold T
%   may_be_empty       the slots follow a prefix, which is a pattern too
%   may_be_open        an open model fills all slots, and stands for a prefix of solutions

slot(1..D) :- slots(D).
{ at(J,T) : token(J,T) } 1 :- slot(J).
{ open } :- may_be_open, slots(D), filled(D).
#heuristic at(J,T) : token(J,T), slots(D). [D-J+1,true]

filled(J) :- at(J,_).
added(J,T) :- at(J,T).

:- filled(J), J > 1, not filled(J-1).
:- not filled(1), not may_be_empty.

#show at/2.
#show open/0.
#project at/2.
#project open/0.
#defined may_be_empty/0. #defined may_be_open/0.
