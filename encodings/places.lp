% The whole pattern of a sequence task: place(K,T) says that its K-th token, from 1, is T.
%   prefix(K,T)      the prefix has T in place K
%   prefix_size(K)

place(K,T) :- prefix(K,T).
place(K+J,T) :- prefix_size(K), at(J,T).

#defined prefix/2. #defined prefix_size/1. #defined at/2.
