"""The SimPy processes that move a scenario through time, and the controller that steers it.

`simulation` wires them together, and `clock.Phase` orders them within an instant. Nothing here
plans or scores a network: `placement` does.
"""
