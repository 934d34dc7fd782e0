"""The methods of Wang, Tao and Jiang: flows through a network of rides at fixed times."""
