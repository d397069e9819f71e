"""A compiler for the loops over years, from their PyTensor graph to machine code through LLVM.

General array compilers make a pass over memory for every few operations. Here one draw's year is a
few passes over the places (the countries), eight at a time, with all between kept in registers.

The words that its modules use:

- A *run* goes through the years once. The *base run* has no pulse, and each pulse has a run more.
- A loop reads *drivers*, which are given for each year, carries *state* from year to year, and
  writes *records*, which it keeps for each year.
- A value's *twin* is the same value in the base run.
- A *slot* is where a value is kept in working memory. A *group* is eight places, and a *lane* is
  one of them.

`build` takes a loop through these steps, and `loop` calls the result on NumPy's arrays:

1. `unroll` turns arrays into single values (`scalars`), given the declared `axes`.
2. `tangent` makes a pulse's run a derivative of the base run. Where a recipe asks for a second run
   instead, `pulse_series` makes that one cheaper.
3. `weighted_sums` takes the discounting out of the year, `arithmetic` regroups products, and
   `timetable` decides when each value is computed.
4. `emit` writes that in LLVM's language (`code`), and `native` makes machine code of it.

`program` runs a whole graph: its loops like this, and the rest with NumPy. Whatever the kernel
computes follows NumPy, but for rounding and the sign of a zero. For anything else it raises
`UnsupportedError`, and JAX takes the graph.
"""
