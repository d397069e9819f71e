"""The body of a loop over years, as both compilers take it."""

from pytensor.graph import Apply, FunctionGraph
from pytensor.graph.rewriting.basic import MergeOptimizer

from bayes_fund.dynamics.graph import Tensor


def merged_body(loop: Apply) -> FunctionGraph:
    """With each value computed once, although several sectors ask for it."""
    body, first = loop.op.fgraph.unfreeze(), dict[Tensor, Tensor]()
    shared = zip(
        loop.op.outer_non_seqs(loop.inputs), loop.op.inner_non_seqs(body.inputs), strict=True
    )
    for outer, inner in shared:
        body.replace(inner, first.setdefault(outer, inner))
    MergeOptimizer().rewrite(body)
    return body
