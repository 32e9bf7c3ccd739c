"""The ASP back end: facts and the encodings that they need, solved by clingo."""
