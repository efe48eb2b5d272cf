"""The second opinion: discrete-event simulation that shares no code with the solvers. Private."""
