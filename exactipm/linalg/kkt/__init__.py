"""The Newton system of an interior-point step, and the back ends that factor it."""
