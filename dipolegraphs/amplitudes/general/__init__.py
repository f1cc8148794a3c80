"""The tables of any model, from its colour and Lorentz structures. The kernels are the same."""
