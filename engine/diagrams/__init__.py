"""Block diagrams: spares, structure, weak points and repair. Private."""
