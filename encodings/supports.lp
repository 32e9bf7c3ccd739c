% Nothing is optimised: under --opt-mode=enum the costs of a model are its supports, class by class.
%   class(C)

#minimize { W@-C,R : covered(R), row(R,W,C); 0@-C : class(C) }.
