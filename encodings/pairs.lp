% fill-gaps.lp for two slots, where no window has an upper bound. Use with slots.lp, and with --project.
% A match of slot 1 is carried forward over the set of symbols seen so far. The symbols are dealt into four groups,
% and a set is given by its part in each, since rows share those parts far more often than whole sets.
%   seen(S,P,A)            the part S is the part P with the symbol A; 0 is empty
%   holds(R,S,T,U,V)       the set of all symbols in row R
%   before(R,B,S,T,U,V)    the set of symbols before the last B in row R, if there are any

carried(S) :- seen(S,P,A), at(1,A).
carried(S) :- seen(S,P,A), carried(P).

% Nothing bounds the cover from above, so it is enough that every covered row has the pattern.
{ covered(R) : holds(R,S,T,U,V) }.
:- covered(R), holds(R,S,T,U,V), filled(1), not carried(S), not carried(T), not carried(U), not carried(V).
:- covered(R), before(R,B,S,T,U,V), at(2,B), not carried(S), not carried(T), not carried(U), not carried(V).
:- covered(R), filled(2), not at(2,B) : before(R,B,S,T,U,V).

#defined seen/3. #defined before/6.
