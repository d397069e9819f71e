"""The body of a loop over years, as both compilers take it."""

from collections.abc import Iterable, Iterator

from pytensor.graph import Apply, FunctionGraph
from pytensor.graph.rewriting.basic import MergeOptimizer
from pytensor.graph.traversal import ancestors
from pytensor.scan.op import Scan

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


def shapes_in(outputs: Iterable[Tensor]) -> Iterator[tuple[int | None, ...]]:
    """Of every tensor that `outputs` are made from, inside their loops too."""
    tensors = list(ancestors(outputs))
    yield from (getattr(x.type, "shape", ()) for x in tensors)
    for loop in {x.owner for x in tensors if x.owner and isinstance(x.owner.op, Scan)}:
        yield from shapes_in(loop.op.inner_outputs)
