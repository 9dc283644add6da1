"""Trees with order, spares, load sharing or repair, solved as Markov chains or by simulation."""
