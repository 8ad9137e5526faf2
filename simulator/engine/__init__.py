"""The SimPy processes. `simulation` wires them together, and `clock.Phase` orders them."""
