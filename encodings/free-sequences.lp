% Free sequences: without any one token, the pattern is in some record that it does not cover. Use with rivals.lp.
% passes_on(K): token K opens an element, which the next must open in its place.

passes_on(K) :- place(K,S), S >= 0, place(K+1,T), T < 0.
shorter(K+1,D) :- ends(K,E), rest(K+1,E), not passes_on(K+1), event(D,E,_).
shorter(K+1,D) :- open_to(K,E), passes_on(K+1), place(K+2,-S-1), has_at(E,S), rest(K+2,E), event(D,E,_).
needed(K) :- shorter(K,D), not holds_pattern(D).

:- used(K), not needed(K), not open.
