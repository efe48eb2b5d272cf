"""The choice of spares, and the cutting of a chain into redundant blocks. Private.

`allocation` reads a request, lists the options of each block, and words the answer. `search` finds the best
combination on bare arrays, comparing designs by their `loss`. A `design` is the result, which `apply` builds into the
diagram. `partition` is a separate problem, solved by `cutting`.
"""
