"""A compiler for the loops over years, from their PyTensor graph to machine code through LLVM.

General array compilers make a pass over memory for every few operations. Here one draw's year is a
few passes over the countries, eight at a time, with all between kept in registers:

`unroll` -> `tangent` or `nearby` -> `schedule` -> `emit` -> `native`, and `loop` runs the result.
"""
