% The whole pattern in the user's own symbols. Users' rules reach it without the "user_". Use with places.lp.
%   name(T,S)     the token T stands for the symbol S
%   sizing        user_size/1 is needed

element(0,-1) :- prefix_size(_).
element(K,E+1) :- element(K-1,E), place(K,T), T >= 0.
element(K,E) :- element(K-1,E), place(K,T), T < 0.

user_at(E,S) :- element(K,E), place(K,T), name(T,S).
user_has(S) :- place(_,T), name(T,S).
user_has(S) :- has(T), name(T,S).
user_size(N) :- sizing, N = #count { K : place(K,_); T : has(T) }.

#defined has/1. #defined sizing/0.
