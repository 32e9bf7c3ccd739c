% Sizes, counts and costs, and their combinations. The pattern's encoding derives added(Place,Token).
%   required(F)
%   all_of(F), any_of(F), part(F,G)
%   at_least(F,B)    the added tokens, each of weight(F,T,W), weigh at least B
%   gain(F,W)        the most that what follows an open model can weigh

true(F) :- all_of(F), true(G) : part(F,G).
true(F) :- any_of(F), part(F,G), true(G).
true(F) :- at_least(F,B), #sum { W,P : added(P,T), weight(F,T,W); W : open, gain(F,W) } >= B.

:- required(F), not true(F).

#defined all_of/1. #defined any_of/1. #defined part/2. #defined at_least/2. #defined weight/3. #defined gain/2.
