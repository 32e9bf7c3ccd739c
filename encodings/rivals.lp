% Embeddings of the whole pattern in whole records, from both ends (Guyet et al.). Use with places.lp.
% For closed-sequences.lp, maximal-sequences.lp and free-sequences.lp. Events are numbered across records.
%   record(D,W,E)      W equal records; the empty pattern ends at their empty event E
%   event(D,E,Next)    after a match at E the next element lies at Next or later, or nowhere if that is 0
%   has_at(E,S)        event E has the symbol S
%   most_places(L)

% Forwards. ends(K,E): the first K tokens end at E. open_to(K,E): an element after them may lie at E.
ends(0,E) :- record(_,_,E).
ends(K+1,E) :- open_to(K,E), place(K+1,S), has_at(E,S).
ends(K+1,E) :- ends(K,E), place(K+1,-S-1), has_at(E,S).
open_to(K,Next) :- ends(K,E), event(_,E,Next), Next > 0.
open_to(K,E+1) :- open_to(K,E), event(D,E,_), event(D,E+1,_).

% Backwards. rest(K,E): the tokens after the first K can follow one at E. apart(K,E): as new elements.
used(K) :- place(K,_).
onwards(K,E) :- place(K+1,S), has_at(E,S), rest(K+1,E).
onwards(K,E-1) :- onwards(K,E), event(D,E,_), event(D,E-1,_).
apart(K,E) :- event(_,E,Next), onwards(K,Next).
apart(K,E) :- event(_,E,_), most_places(L), K = 0..L, not used(K+1).
rest(K,E) :- apart(K,E).
rest(K,E) :- place(K+1,-S-1), has_at(E,S), rest(K+1,E).
holds_pattern(D) :- record(D,_,E), rest(0,E).

%   insertion(K,Joins,S)   S may be put after the first K tokens; into their last element if Joins is 1
keeps(K,0,S,D) :- insertion(K,0,S), has_at(E,S), open_to(K,E), apart(K,E), event(D,E,_).
keeps(K,1,S,D) :- insertion(K,1,S), has_at(E,S), ends(K,E), apart(K,E), event(D,E,_).
in_element(K,S) :- place(K,S), S >= 0.
in_element(K,-T-1) :- place(K,T), T < 0.
in_element(K,S) :- place(K,T), T < 0, in_element(K-1,S).
rival(K,0,S) :- insertion(K,0,S), not open.
rival(K,1,S) :- insertion(K,1,S), not open, not in_element(K,S).

#defined record/3. #defined event/3. #defined has_at/2. #defined insertion/3.
