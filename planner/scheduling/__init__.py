"""Schedule a river against prices: the head models, the simulator, and which stations' head matters."""
