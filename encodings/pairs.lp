% fill-gaps.lp for two slots, where no window has an upper bound. Use with slots.lp, and with --project.
% A match of slot 1 is carried forward over the set of symbols seen so far, which many rows share.
%   seen(S,P,A)      the set S is the set P with the symbol A; 0 is the empty set
%   holds(R,S)       S is the set of all symbols in row R
%   before(R,B,S)    S is the set of symbols before the last B in row R, if there are any

carried(S) :- seen(S,_,A), at(1,A).
carried(S) :- seen(S,P,_), carried(P).

% Nothing bounds the cover from above, so it is enough that every covered row has the pattern.
{ covered(R) } :- row(R,_,_).
:- covered(R), holds(R,S), filled(1), not carried(S).
:- covered(R), before(R,B,S), at(2,B), not carried(S).
:- covered(R), filled(2), not at(2,B) : before(R,B,_).

#defined seen/3. #defined before/3.
