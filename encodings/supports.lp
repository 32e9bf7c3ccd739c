% Nothing is optimised: under --opt-mode=enum the costs of a model are its supports, class by class.
%   level(L)         there is a cost number L
%   rows_are_exact   the weights of the rows are not rounded; if they are, a support takes a cost for each digit
%   digit(R,W,L)     row R adds W to cost L

#minimize { W@-C,R : covered(R), row(R,W,C), rows_are_exact; W@-L,R : covered(R), digit(R,W,L); 0@-L : level(L) }.

#defined rows_are_exact/0. #defined digit/3.
