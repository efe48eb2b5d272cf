"""The second opinion: discrete-event simulation that shares no code with the solvers. Private.

`check` holds simulated figures against solved ones, and `estimates` gives those that no solver reaches. Both ask
`trials` for an experiment, and repeat it in a `sample`. What changes by events is a `process`, written in `kinds` or
`diagrams.plant`, and played by an `ensemble`; a diagram without repair is played by `diagrams.assembly`.
Laws and formulas are written again here on purpose: a slip that both sides shared would never show.
"""
