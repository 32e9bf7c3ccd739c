"""The general itemset engine of Nijssen and Guns (DMCP), and with Gaussian elimination GFlexics."""
